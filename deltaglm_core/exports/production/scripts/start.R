read_table <- function(file, ...) read.csv(file, check.names = FALSE, encoding = "UTF-8", ...)
say <- function(...) cat(strwrap(paste0(...)), "", sep = "\n")
need_catches <- function(catch) if (all(is.na(catch))) stop(@say_no_catch, call. = FALSE)
#: about_ceiling
check_prior <- function(year, lowest) {
  ceilings <- read_table("ceiling.csv")
  highest <- ceilings$ceiling[ceilings$year == year]
  if (isTRUE(lowest > highest)) say(@say_contradicted, " ", year, ": ", signif(lowest, 2), " > ", signif(highest, 2))
}
