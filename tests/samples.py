"""Small files of our own making in each layout, and the totals that they hold."""

from pathlib import Path

import numpy as np
import openpyxl
import pytest

from workbook_engine.emfac.inventories import read_inventories
from workbook_engine.errors import InputError

PROCESSES = ("diurnal", "hot_soak", "running_loss", "resting_loss")
CODES = ("DIURN", "HOTSOAK", "RUNLOSS", "RESTLOSS")

PLAIN_HEADER = (
    "area,year,season,hour,temperature_f,vehicles,vmt_thousands,trips,gasoline_kgal,"
    "diurnal,hot_soak,running_loss,resting_loss"
)
DEGREES = [68 - abs(hour - 14) * 0.9 for hour in range(24)]
LONG_HEADER = (
    "calendar_year,season_month,sub_area,vehicle_class,fuel,process,cat_ncat,pollutant,emission"
)


def plain_rows(area="Kern", year="2004", season="Summer"):
    return [
        f"{area},{year},{season},{hour},{DEGREES[hour]:.1f},1234567,{1000 + hour},{50 + hour},7.5,"
        f"{hour / 8},0.25,1.125,0.5"
        for hour in range(24)
    ]


def plain(**keys):
    return lines(PLAIN_HEADER, *plain_rows(**keys))


def long_rows(area="Kern (SJV)", year=2020, vehicle="LDA", codes=CODES):
    """Gasoline TOG of 1.5, 3, 4.5 and 6 by process, among rows that must not count."""
    start = f"{year},July,{area},{vehicle}"
    rows = [f"{start},Gas,RUNEX,CAT,TOG,70.5"]
    for size, code in enumerate(codes, 1):
        rows += [
            f"{start},Gas,{code},CAT,TOG,{size * 0.75}",
            f"{start},Gas,{code},NCAT,TOG,{size * 0.25}",
            f"{start},Phe,{code},CAT,TOG,{size * 0.5}",
            f"{start},Gas,{code},CAT,ROG,{size * 0.125}",
            f"{start},Elec,{code},ELEC,TOG,0.01",
        ]
    return [*rows, f"{year},     ,{area},{vehicle},Dsl,RUNEX,DSL,NH3,0.3"]


def long(**options):
    return lines(LONG_HEADER, *long_rows(**options))


def hourly_long(codes=CODES, hours=range(1, 25)):
    header = (
        "calendar_year,season_month,sub_area,vehicle_class,fuel,hour,process,pollutant,emission"
    )
    rows = [
        f"2020,7,Kern (SJV),{vehicle},Gas,{hour},{code},TOG,{size * hour / 2}"
        for vehicle in ("LDA", "MDV")
        for hour in hours
        for size, code in enumerate(codes, 1)
    ]
    return lines(header, *rows)


def web(units="miles/day for VMT, trips/day for Trips, tons/day for Emissions", year=2020):
    """Gasoline TOG of 1.5, 3, 4.5 and 6 by process, and half as much ROG."""
    codes = ("DIURN", "HTSK", "RUNLS", "RESTL")
    columns = ",".join(f"{gas}_{code}" for gas in ("ROG", "TOG") for code in codes)
    return lines(
        '"EMFAC2017 (v1.0.2) Emissions Inventory"',
        '"Region: KERN"',
        '"Vehicle Classification: EMFAC2007 Categories"',
        f'"Units: {units}"' if units else "",
        "",
        'Region,"Calendar Year","Vehicle Category","Model Year",Speed,Fuel,Population,VMT,Trips,'
        f'{columns},"Fuel Consumption"',
        f"KERN,{year},LDA,Aggregated,Aggregated,GAS,100,4000,50,0.5,1,1.5,2,1,2,3,4,0.25",
        f"KERN,{year},LDA,Aggregated,Aggregated,DSL,7,7,7,0,0,0,0,0,0,0,0,7",
        f"KERN,{year},LDA,Aggregated,Aggregated,ELEC,9,9,9,0.1,0.1,0,0.1,0.1,0.1,0,0.1,0",
        f"KERN,{year},MDV,Aggregated,Aggregated,GAS,20,500,5,0.25,0.5,0.75,1,0.5,1,1.5,2,0.5",
    )


NEW_WEB = """\
Source: EMFAC2021 (v1.0.2) Emissions Inventory
Region Type: County
Region: Kern, Inyo
Calendar Year: 2020, 2030
Season: Summer
Vehicle Classification: EMFAC2007 Categories
Units:  miles/day for CVMT and EVMT, trips/day for Trips, tons/day for Emissions

Region,Calendar Year,Vehicle Category,Model Year,Speed,Fuel,Population,Total VMT,CVMT,Trips,\
TOG_DIURN,TOG_HOTSOAK,TOG_RUNLOSS,Fuel Consumption
Kern,2020,LDA,Aggregate,Aggregate,Gasoline,100,4000,4000,50,1,2,3,0.25
Kern,2020,LDA,Aggregate,Aggregate,Plug-in Hybrid,20,500,200,5,0.5,1,1.5,0.5
Kern,2020,LDA,Aggregate,Aggregate,Natural Gas,9,9,9,9,0,0,0,9
Inyo,2030,LDA,Aggregate,Aggregate,Gasoline,10,400,400,5,0.1,0.2,0.3,0.02
"""

PLANNING = [
    [
        "Area",
        "Sub-Area",
        "Cal. Year",
        "Season",
        "Veh_Tech",
        "Population",
        "Total_VMT",
        "Trips",
        "TOG_DIURN",
        "TOG_HTSK",
        "TOG_RUNLS",
        "TOG_RESTL",
    ],
    ["KCOG", "Kern (SJV)", 2020, "Summer", " All Vehicles", 127, 4507, 62, 1.5, 3, 4.5, 6],
    ["KCOG", "Kern (SJV)", 2020, "Summer", "LDA - Gas", 100, 4000, 50, 1, 2, 3, 4],
    ["KCOG", "Kern (SJV)", 2020, "Summer", "LDA-Phe", 20, 500, 5, 0.5, 1, 1.5, 2],
    ["KCOG", "Kern (SJV)", 2020, "Summer", "T7 Tractor - Dsl", 7, 7, 7, 0, 0, 0, 0],
]


def lines(*rows):
    return "".join(f"{row}\n" for row in rows)


def save_xlsx(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


class Folder:
    """Writes files into a folder and reads them as the program would."""

    def __init__(self, path):
        self.path = path

    def write(self, content, name="in.csv"):
        if isinstance(content, Path):
            return content
        path = self.path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def read(self, *contents, temperatures="60:90", **options):
        paths = [self.write(content, f"{'abcd'[at]}.csv") for at, content in enumerate(contents)]
        return read_inventories(paths, temperatures=temperatures, **options)

    def one(self, *contents, **options):
        (scenario,) = self.read(*contents, **options).scenarios
        return scenario

    def refusal(self, *contents, **options):
        with pytest.raises(InputError) as caught:
            self.read(*contents, **options)
        return str(caught.value)


def daily_totals(scenario):
    return [scenario.values[f"daily_{name}"] for name in PROCESSES]


def assert_same(first, second):
    assert first.keys == second.keys
    assert first.values.keys() == second.values.keys()
    for name, values in first.values.items():
        np.testing.assert_array_equal(values, second.values[name], err_msg=name)


FIGURES_THAT_ADD_UP_BY_CHANCE = {
    "round": lambda rng, shape: rng.integers(1, 30, shape) * 1e5,
    "near-equal and tiny": lambda rng, shape: (
        rng.integers(1, 5, shape) + rng.choice([0, 11700], shape)
    ),
    "growing by steps": lambda rng, shape: rng.choice([1250, 2375, 815.5], shape).cumsum(axis=0),
}
