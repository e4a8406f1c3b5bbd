"""Small weather files of our own making, and the day that they hold."""

import datetime

from samples import lines, long

CELSIUS = [25 - abs(hour - 15) * 0.5 - 2 * (hour < 6) for hour in range(24)]
DAY = [degrees * 1.8 + 32 for degrees in CELSIUS]


def moments(first="2024-07-13", days=2):
    start = datetime.datetime.fromisoformat(first)
    return [start + datetime.timedelta(hours=hour) for hour in range(24 * days)]


def log(headings="time,temperature_f", row="{t:%Y-%m-%d %H:%M},{f}", times=None, ahead=0):
    """`row` may use the time t, °F f, °C c, and n for hours 1 to 24. The clock is `ahead`."""
    rows = (
        row.format(
            t=time + datetime.timedelta(hours=ahead),
            f=round(DAY[time.hour], 1),
            c=CELSIUS[time.hour],
            n=time.hour + 1,
        )
        for time in times or moments()
    )
    return lines(headings, *rows)


def inventory(season="July", area="Kern (SJV)"):
    return long(area=area).replace("July", season)


def read(folder, weather, season="July", area="Kern (SJV)", **options):
    path = folder.write(weather, "t.csv")
    return folder.read(inventory(season, area), temperatures=str(path), **options)


def day_of(reading):
    return reading.scenarios[0].values["temperature_f"].tolist()


def refusal(folder, weather, season="July", **options):
    path = folder.write(weather, "t.csv")
    return folder.refusal(inventory(season), temperatures=str(path), **options)


def doubts(reading):
    """The warnings about temperatures, as one text."""
    return " ".join(warning for warning in reading.warnings if "ethanol" not in warning)
