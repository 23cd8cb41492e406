"""The method once more, with dictionaries and loops, sharing no code with the product. A series is {year: value}."""

from statistics import fmean


def corrected(series, percent):
    positive = {year: value for year, value in series.items() if value > 0}
    return {year: value / (1 + percent / 100) ** (year - min(positive)) for year, value in positive.items()}


def mean_by_year(several):
    return {year: fmean(one[year] for one in several if year in one) for year in sorted(set().union(*several))}


def combined(reference, others):
    done, waiting = [reference], list(others)
    while waiting:
        target = mean_by_year(done)
        linked = [one for one in waiting if one.keys() & target.keys()]
        assert linked, "no overlap"
        for one in linked:
            shared = one.keys() & target.keys()
            factor = fmean(target[year] for year in shared) / fmean(one[year] for year in shared)
            done.append({year: value * factor for year, value in one.items()})
        waiting = [one for one in waiting if one not in linked]
    return mean_by_year(done)


def smoothed(series, window):
    reach = range(-(window // 2), window // 2 + 1)
    return {year: fmean(series.get(year + step, value) for step in reach) for year, value in series.items()}
