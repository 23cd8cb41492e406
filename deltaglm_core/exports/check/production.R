# ---- The production models' files -----------------------------------------------------------------------------------

# One index as a production model reads it: relative over the years of the files, with an error for every year.
production_index <- function(result, years, options) {
  kept <- which(result$index > 0 & result$year >= years[1] & result$year <= years[2])
  own <- list(index = result$index[kept], covariance = result$covariance[kept, kept, drop = FALSE])
  relative <- relative_index(own)
  se <- ifelse(!is.na(relative$se_log_relative) & relative$se_log_relative > 0, relative$se_log_relative, se_log(own))
  measured <- which(se_log(own) > 0)
  if (length(measured)) se[which(se_log(own) == 0)] <- median(se[measured])
  se[is.na(se) | se == 0] <- sqrt(log1p(options$assumed_cv^2))
  se <- pmax(sqrt(se^2 + log1p(options$added_cv^2)), sqrt(log1p(options$min_cv^2)))
  data.frame(year = result$year[kept], value = relative$relative, se, se_factor = se / mean(se))
}

# The differences for each file of one folder. Their indices are in the order of `export$members`.
production_differences <- function(export, indices, scenarios) {
  scenario <- if (!is.null(export$scenario)) scenarios[[export$scenario]]
  single <- if (is.null(scenario)) indices[[export$series]] else if (export$smoothed) scenario$smoothed else scenario$combined
  chosen <- if (is.null(export$members)) list(single) else scenario$corrected[export$members]
  each <- lapply(chosen, production_index, export$years, study$production)
  long <- do.call(rbind, each)
  fleet <- rep(export$fleets, vapply(each, nrow, 0))
  years <- export$years[1]:export$years[2]
  wide <- function(name, each) lapply(each, function(own) own[[name]][match(years, own$year)])
  in_file <- function(file, from_r, ...) {
    path <- file.path(export$folder, file)
    if (exists_here(path)) differences(path, from_r, ...)
  }
  alone <- production_index(single, export$years, study$production)
  c(
    in_file("jabba_cpue.csv", c(list(years), wide("value", each))),
    in_file("jabba_se.csv", c(list(years), wide("se", each))),
    in_file("spict.csv", list(obsI = long$value, stdevfacI = long$se_factor)),
    in_file("cmsy.csv", list(yr = years, bt = wide("value", list(alone))[[1]])),
    in_file("spict_errors.csv", list(sd = vapply(each, function(own) mean(own$se), 0, USE.NAMES = FALSE))),
    in_file("demerstem_index.csv", list(Year = alone$year, IA = single$index[match(alone$year, single$year)])),
    in_file("ss3.txt", list(year = long$year, fleet = fleet, obs = long$value, se = long$se), read = function(path) {
      head(read.table(full_path(path), col.names = c("year", "month", "fleet", "obs", "se")), -1)
    })
  )
}
