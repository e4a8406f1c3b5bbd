import pytest
from samples import assert_same, hourly_long, plain, web
from weather_samples import doubts, inventory, log

from workbook_engine.emfac.amending import amended
from workbook_engine.errors import InputError

COMBINED = hourly_long(("DIURN", "HOTSOAK", "RUNLOSS"))


@pytest.mark.parametrize(
    "table", [inventory(), hourly_long(), COMBINED], ids=["day", "hours", "one"]
)
@pytest.mark.parametrize(
    ("former", "later"), [("file", "county"), ("county", "file"), ("60:90", "70:70")]
)
def test_new_temperatures_give_what_a_new_reading_would(folder, table, former, later):
    file = str(folder.write(log(ahead=8) + "2024-07-20 01:00,M\n", "t.csv"))
    former, later = (file if option == "file" else option for option in (former, later))
    result = amended(folder.read(table, temperatures=former), temperatures=later)
    fresh = folder.read(table, temperatures=later)
    assert_same(result.scenarios[0], fresh.scenarios[0])
    assert result.scenarios[0].preamble == fresh.scenarios[0].preamble
    assert result.files == fresh.files
    assert set(result.warnings) == set(fresh.warnings)
    assert {note.replace("the workbook", "a.csv") for note in result.notes} == set(fresh.notes)


def test_the_flag_wins_over_an_inputs_own_day_with_a_warning(folder):
    result = amended(folder.read(plain(), temperatures=None), temperatures="70:70")
    assert result.scenarios[0].values["temperature_f"].tolist() == [70] * 24
    assert "still those of the former day" in doubts(result)
    assert "still those of the former day" in doubts(amended(result, temperatures="80:80"))


def test_other_flags(folder):
    reading = folder.read(web())
    assert amended(reading, pollutant="tog") == reading
    assert "double counting" in reading.warnings[0]
    assert amended(reading, includes_ethanol=True).warnings == ()
    with pytest.raises(InputError, match="only the pollutant that it was built for"):
        amended(reading, pollutant="ROG")
    with pytest.raises(InputError, match="none is named"):
        amended(reading, utc_offset=-8)


@pytest.mark.parametrize("model", ["permeation-2004", "permeation-moves"])
def test_a_workbook_takes_a_weather_file_as_its_input_would(folder, cli, model):
    table, book = folder.write(web()), folder.path / "book.xlsx"
    built = cli(
        "build", table, "--model", model, "--temperatures", "county", "--no-check", "-o", book
    )
    assert built.status == 0
    flags = ("--temperatures", folder.write(log(ahead=8), "t.csv"), "--utc-offset", "-8")
    again = cli("run", book, *flags)
    assert again.table.equals(cli("run", table, "--model", model, *flags).table)
    assert not again.table.equals(cli("run", book).table)
    assert "an estimate" not in again.err
