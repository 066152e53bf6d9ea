"""A hint is given only if it is safe to follow without thinking."""

import re

import pytest

FIXED = "fixed --r0 0.98 --r1 0.9"
BLIFE = "blife --fraction 0.1 --life 1 --confidence 0.9 --n 5"


@pytest.mark.parametrize(
    ("command", "meant"),
    [
        (f"{BLIFE} --c 2", "--k"),
        (f"{BLIFE} --sample-size 2", "--n"),
        (f"{BLIFE} --slope 2", "--shape"),
        (f"{FIXED} --time_ratio 2", "--time-ratio"),
        (f"{FIXED} --alhpa 0.1", "--alpha"),
        (f"{FIXED} --jsno", "--json"),
        (f"{FIXED} --dist Log-normal", "lognormal"),
        (f"{FIXED} --alpha 5", "0.05 or 5%"),
        (f"{FIXED} --c 2", None),
        (f"{FIXED} --eta 1000", None),
        (f"{FIXED} --scale 1000", None),
        (f"{FIXED} --r2 0.8", None),
        (f"{FIXED} --shape-min 1", None),
        (f"{FIXED} --dispersion-min 0", None),
        (f"{FIXED} --min-n 10", None),
        (f"{FIXED} --life-ratio 2", None),
        (f"{FIXED} --aql 0.01", None),
        (f"{FIXED} --dist normal", None),
        (f"{FIXED} --dist loglogistic", None),
        (f"{FIXED} --beta 2", None),
        (f"{BLIFE} --beta 0.1", None),
        ("fixed --r0 2 --r1 10", None),
        ("mtbf --scheme 12", None),
        ("mtbf --scheme 101", None),
        ("mtbf --scheme 10-21", None),
        ("mtbf --k 2 --max-mtbf 900", None),
        ("mtbf --k 2 --mtbf 900", None),
    ],
)
def test_only_a_sure_correction_is_offered(command, meant, cli):
    done = cli(command)
    assert (done.status, re.findall(r"Did you mean (.*?)\?", done.err)) == (
        2,
        [meant] * bool(meant),
    )


def test_a_word_with_two_meanings_gets_both(cli):
    assert re.search(
        r"--time-ratio \(Test time .*\) or --k \(Most failures", cli(f"{FIXED} --c 2").err
    )
    assert "write 2%. A Weibull slope is called shape" in cli(f"{FIXED} --beta 2").err
