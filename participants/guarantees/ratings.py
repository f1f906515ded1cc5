"""Long-term credit ratings. The agencies' scales match notch for notch; 0 is the best."""

_LETTERS = "AAA AA+ AA AA- A+ A A- BBB+ BBB BBB- BB+ BB BB- B+ B B- CCC+ CCC CCC- CC C D"
_MOODYS = "Aaa Aa1 Aa2 Aa3 A1 A2 A3 Baa1 Baa2 Baa3 Ba1 Ba2 Ba3 B1 B2 B3 Caa1 Caa2 Caa3 Ca C"
LETTERS, MOODYS = _LETTERS.split(), _MOODYS.split()

# By the field that holds each agency's rating.
SCALES = {"sp_rating": LETTERS, "fitch_rating": LETTERS, "moodys_rating": MOODYS}
AGENCIES = {"sp_rating": "S&P", "fitch_rating": "Fitch", "moodys_rating": "Moody’s"}
FLOOR = LETTERS.index("BBB+")  # CH-IT Art. 19.1(h)
LOWER_FLOORS = LETTERS[FLOOR + 1 : LETTERS.index("B-") + 1]


def spelled(text: str, field: str) -> str:
    """The agency's spelling of a rating typed with spaces, dashes or in another case."""
    plain = "".join(text.split()).replace("−", "-").replace("–", "-")
    return next((grade for grade in SCALES[field] if grade.lower() == plain.lower()), plain)


def floor_label(notch: int) -> str:
    return f"{LETTERS[notch]} (S&P, Fitch) / {MOODYS[notch]} (Moody’s)"
