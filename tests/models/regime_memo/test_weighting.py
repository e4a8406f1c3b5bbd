import pytest
from models.running_models import study, written

from workbook_engine.errors import InputError
from workbook_engine.study.checks import warnings_of

MODEL = "regime-weighting"
HEADINGS = "group,regime,rate,correction,size"


def test_both_composites_follow_the_memos_equations(tmp_path):
    rows = "a,normal,1,0.1,0.7\nb,normal,5,1,1\na,moderate,4,0.5,0.2\na,high,20,1,0.1"
    case = study(MODEL, written(tmp_path, f"{HEADINGS}\n{rows}")).cases[0]
    # By hand, for a: 0.07 + 0.4 + 2 = 2.47, against (0.7 + 0.8 + 2) × (0.07 + 0.1 + 0.1) = 0.945.
    assert case["composite"] == pytest.approx([2.47, 5, 2.47, 2.47])
    assert case["composite_emfac2002"] == pytest.approx([0.945, 5, 0.945, 0.945])
    assert case["gap"] == pytest.approx([1.525, 0, 1.525, 1.525])
    assert case["share"] == pytest.approx([0.07 / 2.47, 1, 0.4 / 2.47, 2 / 2.47])
    assert case["fleet_share"] == pytest.approx([part / 7.47 for part in (0.07, 5, 0.4, 2)])
    assert case.number("overall_gap") == pytest.approx(1.525 / 2)


def test_with_every_correction_at_one_the_two_agree(tmp_path):
    rows = "a,normal,1,1,0.7\na,moderate,4,1,0.2\na,high,20,1,0.1"
    case = study(MODEL, written(tmp_path, f"{HEADINGS}\n{rows}")).cases[0]
    assert case["composite_emfac2002"] == pytest.approx(case["composite"])


def test_each_process_has_its_own_shares_and_mixing_them_is_flagged(tmp_path):
    rows = "6,normal,1,1,1,hot_soak\n14,normal,3,1,1,hot_soak\n6,normal,9,1,1,diurnal"
    result = study(MODEL, written(tmp_path, f"{HEADINGS},process\n{rows}"))
    assert result.cases[0]["fleet_share"] == pytest.approx([0.25, 0.75, 1])
    assert "several processes" in warnings_of(result)[0]


@pytest.mark.parametrize(
    ("extra", "rows", "message"),
    [
        ("", "a,normal,1,1,1\nb,normal,1,1,0.8", r"line 3 \(group b.*not sum to 1.*: 0\.8\."),
        ("", "a,super,1,1,1", "line 2: regime is 'super'"),
        (",weight", "a,normal,1,1,0.5,1\na,high,1,1,0.5,2", r"line 2 \(group a.*not the same"),
        (",weight", "a,normal,1,1,1,0", "Every weight is 0"),
        (",process", "a,normal,1,1,1,diurnal\nb,normal,1,1,1,", "line 3: process is empty"),
    ],
)
def test_bad_input_is_refused(tmp_path, extra, rows, message):
    with pytest.raises(InputError, match=message):
        study(MODEL, written(tmp_path, f"{HEADINGS}{extra}\n{rows}"))
