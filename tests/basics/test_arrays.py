import numpy as np

from workbook_engine.basics.arrays import at_15_digits


def test_15_digits_are_those_that_the_number_prints_with():
    rng = np.random.default_rng(15)
    powers = 10.0 ** np.arange(-30, 30)
    scattered = rng.normal(size=20_000) * rng.choice(powers, 20_000)
    edges = [*powers, *np.nextafter(powers, 0), *np.nextafter(powers, np.inf)]
    numbers = np.array([*scattered, *edges, 0, 5e-324, np.inf, np.nan, 70.10000000000001])
    expected = [float(f"{number:.15g}") for number in numbers]
    np.testing.assert_array_equal(at_15_digits(numbers), expected)


def test_the_shape_is_kept_and_the_argument_left_alone():
    noisy = np.full((2, 3), 0.1 * 3).T
    assert at_15_digits(noisy).tolist() == [[0.3, 0.3]] * 3
    assert noisy[0, 0] > 0.3
    assert at_15_digits(0.1 * 3) == 0.3
