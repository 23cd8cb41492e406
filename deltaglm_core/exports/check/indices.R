# ---- Indices --------------------------------------------------------------------------------------------------------
# Each method takes a series' records and settings, and gives its years, its index and the covariance of its logs.

# One year's cells: every combination of the levels of `factors` and of the weights, less those of weight 0.
# `only` restricts some factors to some of their levels.
grid_of <- function(records, year, factors, weights, only = list()) {
  by <- setdiff(names(weights), "weight")
  choices <- lapply(records[unique(c("year", factors, by))], function(f) factor(levels(f), levels(f)))
  only$year <- year
  for (name in intersect(names(only), names(choices))) {
    choices[[name]] <- choices[[name]][choices[[name]] %in% only[[name]]]
  }
  grid <- expand.grid(choices)
  grid$weight <- if (is.null(weights)) 1 else weights$weight[match(cell_of(grid, by), cell_of(weights, by))]
  grid[grid$weight > 0, ]
}

as_index <- function(records, index, covariance) {
  unknown <- is.na(index) | index == 0
  covariance[unknown, ] <- covariance[, unknown] <- NA
  list(year = as.numeric(levels(records$year)), index = unname(index), covariance = unname(covariance))
}

years_without_catch <- function(records) {
  caught <- records$present == 1 & (records$in_presence == 1 | records$in_positive == 1)
  table(records$year[caught]) == 0 & table(records$year[records$in_presence == 1]) > 0
}

# The weighted mean of p x the positive mean over each year's cells, with its errors by the delta method.
predicted_index <- function(records, presence, positive, factors, weights, only = list()) {
  years <- lapply(levels(records$year), function(year) {
    grid <- grid_of(records, year, factors, weights, only)
    p <- if (is.null(presence)) list(value = rep(1, nrow(grid)), X = matrix(0, nrow(grid), 0)) else presence$predict(grid)
    density <- positive$predict(grid)
    share <- grid$weight * ifelse(p$value == 0, 0, p$value * density$value)
    list(
      index = sum(share) / sum(grid$weight),
      presence = (share * (1 - p$value) / sum(share)) %*% p$X,  # the slopes of the log index on the coefficients
      positive = (share / sum(share)) %*% density$X
    )
  })
  stacked <- function(name) do.call(rbind, lapply(years, function(year) year[[name]]))
  covariance <- stacked("positive") %*% positive$covariance %*% t(stacked("positive")) + positive$correction_variance
  if (!is.null(presence)) covariance <- covariance + stacked("presence") %*% presence$covariance %*% t(stacked("presence"))
  as_index(records, replace(drop(stacked("index")), years_without_catch(records), 0), covariance)
}

delta_index <- function(records, series, weights, only = list()) {
  sampled <- records[records$in_presence == 1, ]
  presence <- if (any(sampled$present == 0)) presence_model(sampled, series$presence)
  positive <- positive_model(records[records$in_positive == 1, ], series$positive, series$family, series$correction)
  factors <- c(all.vars(series$presence), all.vars(series$positive))
  result <- predicted_index(records, presence, positive, factors, weights, only)
  result$deviance <- c(presence$deviance, positive$deviance)
  result
}

# Robson: log CPUE on main effects, on the positive records alone and over the levels that have some.
robson_index <- function(records, series, weights) {
  positives <- records[records$in_positive == 1, ]
  factors <- union("year", all.vars(series$positive))
  model <- positive_model(positives, reformulate(factors), "lognormal", series$correction)
  predicted_index(records, NULL, model, factors, weights, only = lapply(positives[factors], unique))
}

# The weighted mean of the strata's mean CPUE. A stratum of one record takes the others' mean squared CV.
stratified_index <- function(records, series, weights) {
  known <- records[!is.na(records$cpue) & records$in_presence == 1, ]
  by <- c("year", series$strata)
  cells <- unique(cell_of(known, by))
  cpue <- split(known$cpue, match(cell_of(known, by), cells))
  n <- lengths(cpue)
  means <- vapply(cpue, mean, 0)
  variances <- vapply(cpue, var, 0)
  telling <- n > 1 & means > 0
  variances[n == 1] <- weighted.mean((variances / means^2)[telling], n[telling] - 1) * means[n == 1]^2
  years <- vapply(levels(records$year), function(year) {
    grid <- grid_of(records, year, by, weights)
    stratum <- match(cell_of(grid, by), cells)
    if (nrow(grid) == 0 || anyNA(stratum)) return(c(NA, NA))
    share <- vapply(split(grid$weight, factor(stratum, seq_along(cells))), sum, 0) / sum(grid$weight)
    c(sum(share * means), sum((share^2 * variances / n)[share > 0]))
  }, numeric(2))
  as_index(records, years[1, ], diag(years[2, ] / years[1, ]^2, ncol(years)))
}

nominal_index <- function(records, series, weights) stratified_index(records, list(), NULL)

# One delta-GLM in each stratum, over the levels that occur in it, then their weighted mean.
per_stratum_index <- function(records, series, weights) {
  grids <- lapply(levels(records$year), function(year) grid_of(records, year, series$strata, weights))
  total <- covariance <- 0
  for (stratum in unique(unlist(lapply(grids, cell_of, series$strata)))) {
    share <- vapply(grids, function(grid) weighted.mean(cell_of(grid, series$strata) == stratum, grid$weight), 0)
    inside <- records[cell_of(records, series$strata) == stratum, ]
    own <- list(index = ifelse(years_without_catch(inside), 0, NA), covariance = NA)
    if (any(inside$in_positive == 1)) {
      restricted <- union(setdiff(names(Filter(is.factor, records)), names(weights)), series$strata)
      own <- delta_index(inside, series, weights, only = lapply(inside[restricted], unique))
      if (!"year" %in% names(weights)) own$index[table(inside$year) == 0] <- NA
    }
    part <- ifelse(share == 0, 0, share * own$index)
    total <- total + part
    addition <- outer(part, part) * own$covariance
    covariance <- covariance + replace(addition, is.na(addition), 0)
  }
  as_index(records, total, covariance / outer(total, total))
}

# The index over its geometric mean, with the errors of that ratio.
relative_index <- function(result) {
  usable <- which(result$index > 0)
  centring <- diag(length(usable)) - 1 / length(usable)
  relative <- se_log_relative <- rep(NA, length(result$index))
  relative[usable] <- exp(centring %*% log(result$index[usable]))
  se_log_relative[usable] <- sqrt(pmax(rowSums(centring %*% result$covariance[usable, usable] * centring), 0))
  data.frame(relative, se_log_relative)
}
