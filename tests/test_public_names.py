"""Each release must keep these names and arguments."""

import inspect

import pytest

import seu
import seu.collect

READING = "items lotteries consequences by columns encoding"


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        (seu.measure, f"choices {READING} alpha_prior seed engine report"),
        (seu.read_choices, f"source {READING}"),
        (seu.fit, "choices prior sampler seed engine"),
        (seu.AlphaPrior, "mu sigma"),
        (seu.Sampler, "chains warmup draws thin adapt_delta max_treedepth"),
        (seu.collect.parse_answer, "text labels"),
    ],
)
def test_arguments_are_kept(function, arguments):
    assert set(arguments.split()) <= set(inspect.signature(function).parameters)


def test_every_listed_name_exists_and_no_other():
    assert [getattr(seu, name).__name__ for name in seu.__all__] == seu.__all__
    with pytest.raises(AttributeError):
        _ = seu.nothing
