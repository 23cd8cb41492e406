#: about_gaps
with_gaps_filled <- function(years, catch) {
  need_catches(catch)
  if (anyNA(catch)) say(@say_gaps_filled, " ", toString(years[is.na(catch)]))
  approx(years, catch, years, rule = 2)$y
}
