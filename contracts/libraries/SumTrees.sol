// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

/// @dev The sums under a node's first two children. The third's is whatever remains of the node's own.
struct Node {
    uint128 first;
    uint128 second;
}

struct SumTree {
    uint128 total;
    uint64 span; // How many leaves lie under each child of the root: a power of 3, or 0 in a new tree.
    Node[3 ** 21] nodes; // Each is at the index of its second child's first leaf.
}

using SumTrees for SumTree global;

/// @title Weights that can be changed, and drawn from, in logarithmic time
/// @dev The tree is ternary because two sums fit a slot: a draw reads 7 slots among 2,048 leaves, not 11.
/// Nothing overflows for 32-bit leaves and 96-bit weights, so the arithmetic is unchecked.
library SumTrees {
    function set(SumTree storage tree, uint32 leaf, uint96 weight) internal {
        unchecked {
            // A decrease wraps around here, and back when it is added.
            uint128 change = uint128(weight) - uint128(weightOf(tree, leaf));
            if (change == 0) return;

            uint256 span = tree.span;
            while (leaf >= 3 * span) {
                span = span == 0 ? 1 : 3 * span;
                tree.nodes[span].first = tree.total;
                tree.span = uint64(span);
            }
            tree.total += change;
            for (; span > 0; span /= 3) {
                (Node storage node, uint256 child) = _above(tree, leaf, span);
                if (child == 0) node.first += change;
                else if (child == 1) node.second += change;
            }
        }
    }

    /// @dev Climbs only until it meets a sum that is stored, which is usually at once.
    function weightOf(SumTree storage tree, uint32 leaf) internal view returns (uint256) {
        unchecked {
            uint256 rootSpan = tree.span;
            if (leaf >= 3 * rootSpan) return 0;
            uint256 others = 0;
            for (uint256 span = 1; span <= rootSpan; span *= 3) {
                (Node storage node, uint256 child) = _above(tree, leaf, span);
                if (child == 0) return node.first - others;
                if (child == 1) return node.second - others;
                others += node.first + node.second;
            }
            return tree.total - others;
        }
    }

    /// @notice A leaf, with a chance in proportion to its weight. The total must not be 0.
    /// @dev The weights are laid end to end, and `entropy` chooses a point on them.
    function pick(SumTree storage tree, uint256 entropy) internal view returns (uint32) {
        unchecked {
            uint256 point = entropy % tree.total;
            uint256 leaf = 0;
            for (uint256 span = tree.span; span > 0; span /= 3) {
                Node storage node = tree.nodes[leaf + span];
                (uint256 first, uint256 second) = (node.first, node.second);
                if (point < first) continue;
                (leaf, point) = (leaf + span, point - first);
                if (point >= second) (leaf, point) = (leaf + span, point - second);
            }
            return uint32(leaf);
        }
    }

    /// @dev The node above `leaf` whose children each cover `span` leaves, and which of them covers it.
    function _above(SumTree storage tree, uint256 leaf, uint256 span) private view returns (Node storage, uint256) {
        unchecked {
            uint256 offset = leaf % (3 * span);
            return (tree.nodes[leaf - offset + span], offset / span);
        }
    }
}
