module.exports = {
  extends: "solhint:recommended",
  rules: {
    "compiler-version": ["error", "^0.8.28"],
    "func-visibility": ["error", { ignoreConstructors: true }],
    "max-line-length": ["error", 120],
    // Immutables are named like the getters and the state that they stand among.
    "immutable-vars-naming": ["error", { immutablesAsConstants: false }],
    // It wants a tag for every parameter. The interface explains them in prose.
    "use-natspec": "off",
    // Guesses about gas, which the benchmark measures instead.
    "gas-increment-by-one": "off",
    "gas-indexed-events": "off",
    "gas-small-strings": "off",
    "gas-strict-inequalities": "off",
    "gas-struct-packing": "off",
  },
};
