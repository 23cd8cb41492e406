# sdmTMB's side of spatial.py: Rscript spatial.R RECORDS.csv PLACES.csv FAMILY
# Prints the CPU seconds of a spatio-temporal delta model with a smooth of log depth, and of its bias-corrected index.
arguments <- commandArgs(trailingOnly = TRUE)
suppressMessages(library(sdmTMB))
records <- read.csv(arguments[1])
places <- read.csv(arguments[2])
taken <- system.time({
  mesh <- make_mesh(records, c("km_x", "km_y"), n_knots = 160, type = "cutoff_search")
  family <- if (arguments[3] == "gamma") delta_gamma() else delta_lognormal()
  fit <- sdmTMB(cpue ~ 0 + factor(year) + s(log_depth), records, mesh, time = "year", family = family)
  grid <- replicate_df(places, "year", unique(records$year))
  index <- get_index(predict(fit, grid, return_tmb_object = TRUE), area = grid$weight, bias_correct = TRUE)
})
cat(sum(taken[c("user.self", "sys.self")]), "\n")
