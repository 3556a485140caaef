"""The invented cases of the practice court. The payer wants a refund, and the payee her pay."""

from dataclasses import dataclass

REFUND, PAY = 1, 2


@dataclass(frozen=True)
class Exhibit:
    is_payers: bool
    name: str
    text: str


@dataclass(frozen=True)
class Story:
    """`truth` is the choice that a careful reading supports."""

    title: str
    category: str
    payer: str
    payee: str
    description: str
    question: str
    reasons: tuple[str, str]
    exhibits: tuple[Exhibit, ...]
    truth: int


STORIES = (
    Story(
        "Forty pallets of tulips, delivered warm",
        "Freight",
        "the florist",
        "the carrier",
        "A florist hired a carrier to bring cut tulips to her warehouse for 2 ether. The load had "
        "to stay between 1 and 5 °C from loading until it was signed for. Brief rises are allowed, "
        "up to 30 minutes in all.",
        "Did the carrier keep the load cold, as agreed?",
        ("The load was too warm for too long.", "The load stayed within the terms."),
        (
            Exhibit(
                True,
                "The flowers had opened",
                "We signed for the load at 14:10 and unpacked it at 17:00. A third of the stems "
                "were unfit for sale, and the logger in pallet 12 showed 14 °C.",
            ),
            Exhibit(
                False,
                "The logger's full record",
                "06:00 to 10:40: 3 °C\n10:40 to 11:00: 7 °C (customs opened the doors)\n"
                "11:00 to 14:20: 3 °C\n14:20 to 17:00: rising to 14 °C",
            ),
        ),
        PAY,
    ),
    Story(
        "A logo that someone else already had",
        "Design",
        "the bakery",
        "the designer",
        "A bakery ordered a logo for 0.4 ether. The order asks for “an original drawing, made for "
        "us, that no one else may use”, with two rounds of changes.",
        "Did the designer deliver what was ordered?",
        ("The logo is not what was ordered.", "The logo meets the order."),
        (
            Exhibit(
                True,
                "The same wheat sheaf is on sale",
                "A stock library has sold this very drawing for three years, to anyone who pays. "
                "Only the lettering under it is different.",
            ),
            Exhibit(
                False,
                "I hold a licence, and made both rounds of changes",
                "I bought the sheaf under the library's standard licence, and set the lettering "
                "myself. The bakery approved the sketch and called it lovely.",
            ),
        ),
        REFUND,
    ),
    Story(
        "A translation that came on Saturday",
        "Translation",
        "the publisher",
        "the translator",
        "A publisher ordered a manual in Portuguese for 0.8 ether, due “by the end of Friday, "
        "Lisbon time”. A late translation earns nothing. If the publisher changes the text, the "
        "translator gets one more day.",
        "Was the translation on time?",
        ("It came after the deadline.", "It came in time."),
        (
            Exhibit(
                True,
                "It arrived a night late",
                "Our server received the file on Saturday at 09:12, Lisbon time. By then we had "
                "lost our slot at the printer.",
            ),
            Exhibit(
                False,
                "The publisher's message of Wednesday",
                "“Chapter 4 had the old safety warnings. Please use the attached version.”",
            ),
            Exhibit(True, "That was a small change", "Only two paragraphs were different."),
        ),
        PAY,
    ),
)
