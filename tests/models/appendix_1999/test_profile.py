import pytest
from models.running_models import study, written

from workbook_engine.errors import InputError
from workbook_engine.study.checks import warnings_of

MODEL = "profile-1999"
HEADINGS = "species,class,wt_percent"
# A made-up profile with every class, which sums to 100.3.
GIVEN = {
    "mtbe": 4, "methanol": 1, "ethanol": 0.3, "n_butane": 2, "c5_c6_alkane": 15,
    "c7_c9_branched_alkane": 10, "isobutene": 3, "butadiene": 0.5, "olefin": 12, "benzene": 2.5,
    "aromatic": 25, "acetaldehyde": 0.4, "formaldehyde": 1.6, "other": 23,
}  # fmt: skip

# Section, typed apart from the model's own files: the factors before scaling, the pinned
# factors, and the ethanol put in.
BRANCHED = "c7_c9_branched_alkane"
LIQUID = {"n_butane": 0.83, BRANCHED: 1.85, "c5_c6_alkane": 0.67, "aromatic": 0.8}
LIQUID |= dict.fromkeys(("olefin", "isobutene", "butadiene"), 0.63)
NO_OXYGEN = {"c5_c6_alkane": 1.64, BRANCHED: 1.99, "aromatic": 0.74}
EXHAUST = {"methanol": 0, "isobutene": 0.53}
TOXICS = ("acetaldehyde", "benzene", "butadiene", "formaldehyde")
AT_2_0 = dict(zip(TOXICS, (1.27, 0.96, 0.98, 0.94), strict=True)) | {BRANCHED: 1.85}
AT_3_5 = dict(zip(TOXICS, (2.32, 1.00, 0.99, 0.92), strict=True))
AT_0 = dict(zip(TOXICS, (0.95, 0.88, 0.98, 0.89), strict=True)) | {BRANCHED: 2, "c5_c6_alkane": 1}
RULES = {
    ("liquid", "ethanol_2_0"): (LIQUID, {"benzene": 1}, 5.75),
    ("liquid", "ethanol_3_5"): (LIQUID, {"benzene": 1}, 10.1),
    ("liquid", "non_oxygenated"): (NO_OXYGEN, {"benzene": 1}, 0),
    ("start", "ethanol_2_0"): (EXHAUST, AT_2_0, 3.0),
    ("start", "ethanol_3_5"): (EXHAUST, AT_3_5, 5.3),
    ("start", "non_oxygenated"): (EXHAUST, AT_0, 0),
    ("stabilized", "ethanol_2_0"): (EXHAUST, AT_2_0, GIVEN["mtbe"]),
    ("stabilized", "ethanol_3_5"): (EXHAUST, AT_3_5, 1.75 * GIVEN["mtbe"]),
    ("stabilized", "non_oxygenated"): (EXHAUST, AT_0, 0),
}


def profile(folder, weights):
    rows = (f"some {kind},{kind},{weight}" for kind, weight in weights.items())
    return written(folder, "\n".join([HEADINGS, *rows]))


@pytest.mark.parametrize(("stream", "fuel"), RULES)
def test_each_rule_is_followed_and_sums_to_100(tmp_path, stream, fuel):
    factors, pinned, ethanol = RULES[stream, fuel]
    final = {kind: GIVEN[kind] * f for kind, f in pinned.items()} | {"ethanol": ethanol, "mtbe": 0}
    rest = {kind: GIVEN[kind] * factors.get(kind, 1) for kind in GIVEN if kind not in final}
    scale = (100 - sum(final.values())) / sum(rest.values())
    final |= {kind: weight * scale for kind, weight in rest.items()}

    adjusted = study(MODEL, profile(tmp_path, GIVEN), parameters={"stream": stream}).cases[0][fuel]
    assert adjusted == pytest.approx([final[kind] for kind in GIVEN])
    assert adjusted.sum() == pytest.approx(100)


def test_a_profile_without_ethanol_gains_a_row_for_it(tmp_path):
    result = study(MODEL, profile(tmp_path, {"mtbe": 11, "other": 89}))
    assert result.cases[0]["ethanol_2_0"] == pytest.approx([0, 94.25, 5.75])
    assert "a row is added" in result.reading.notes[-1]


def test_exhaust_under_the_liquid_rules_is_flagged(tmp_path):
    path = profile(tmp_path, GIVEN)
    assert "stream is liquid" in warnings_of(study(MODEL, path))[0]
    assert not warnings_of(study(MODEL, path, parameters={"stream": "start"}))


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ({"mtbe": 11, "other": 88.4}, r"does not sum to 100 ± 0\.5.*: 99\.4\."),
        ({"mtbe": 11, "alkyne": 89}, "line 3: class is 'alkyne'"),
        ({BRANCHED: 60, "other": 40}, "no scaling brings this profile to 100"),
    ],
)
def test_a_bad_profile_is_refused(tmp_path, weights, message):
    with pytest.raises(InputError, match=message):
        study(MODEL, profile(tmp_path, weights), parameters={"stream": "start"})
