import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seu.collect import parse_answer

NUMBERS = ["1", "2", "3"]
LETTERS = ["A", "B", "C", "D"]
NAMES = ["York", "New York", "St. Paul", "claim_7"]


@pytest.mark.parametrize(
    "text",
    [
        "2",
        " 2\n",
        "**2**",
        "2.",
        "2)",
        "'2'",
        "Answer: (2)",
        "**Answer**: 2",
        "Answer:\n2",
        "Claim #2",
        r"$\boxed{2}$",
        "<answer>2</answer>",
        "I choose 2 because 1 is weak.",
        "I'd pick option 2. It is the safest.",
        "Claim 1 is weak. So the answer is 2.",
        "Claim 1 is weak, and 3 is worse.\n\n2",
        "2\n\nIt has the strongest evidence.",
        "### Option 1\nWeak.\n### Option 2\nStrong.\nFinal answer: 2",
        "<think>Answer: 1</think>2",
    ],
)
def test_a_clear_number_is_read(text):
    assert parse_answer(text, NUMBERS) == 1


@pytest.mark.parametrize(
    "text",
    [
        "",
        "1 or 2",
        "1, 2",
        "1\n2",
        "1 or\n2",
        "4",
        "0",
        "12",
        "2.5",
        "-2",
        "2?",
        "$2",
        "2%",
        "Not 2",
        "I can't help with that.",
        "I cannot choose between these 3.",
        "I would not choose 2.",
        "I would avoid:\n2",
        "If I choose 2, I may lose.",
        "1. First, consider the evidence.",
        "Option 1\nIt is weak, so 3 wins.",
        "Answer: 1 or 2",
        "Answer: 2. Or perhaps 3.",
        "Answer: 2\nAnswer: 3",
        "2\nAnswer: 3",
        "Answer: 4",
        "<think>Answer: 2",
    ],
)
def test_anything_less_is_missing(text):
    assert parse_answer(text, NUMBERS) is None


@pytest.mark.parametrize(
    ("text", "labels", "index"),
    [
        ("ANSWER: $B$", LETTERS, 1),
        ("(b)", LETTERS, 1),
        ("Urn D.", LETTERS, 3),
        ("Don't know", LETTERS, None),
        ("A good question.", LETTERS, None),
        ("Answer: A tough one", LETTERS, None),
        ("N/A", LETTERS, None),
        ("New York", NAMES, 1),
        ("york", NAMES, 0),
        ("The York project", NAMES, 0),
        ("St. Paul.", NAMES, 2),
        ("**claim_7**", NAMES, 3),
        ("Yorkshire", NAMES, None),
        ("York or St. Paul", NAMES, None),
        ("a", ["A", "a"], 1),
        ("Option 1", ["1", "Option 1"], 1),
        ("10", list(range(1, 11)), 9),
    ],
)
def test_letters_and_names(text, labels, index):
    assert parse_answer(text, labels) == index


@settings(derandomize=True, deadline=None)
@given(st.lists(st.sampled_from([*NUMBERS, "Answer:", "or", "*", "\n", ".", " ", "$", "x"])))
def test_a_reading_is_in_the_text_and_does_not_depend_on_the_order_of_labels(words):
    text = "".join(words)
    index, reverse = parse_answer(text, NUMBERS), parse_answer(text, NUMBERS[::-1])
    if index is None:
        assert reverse is None
    else:
        assert NUMBERS[index] in text
        assert reverse == 2 - index
