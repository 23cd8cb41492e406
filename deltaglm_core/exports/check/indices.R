# ---- Indices --------------------------------------------------------------------------------------------------------
# Each method takes a series' records and settings, and gives its years, its index and the covariance of its logs.

# One year's cells: each row of the weights, which is a stratum or a place, in every combination of the levels of the
# other `factors`. `only` restricts some factors to some of their levels.
grid_of <- function(records, year, factors, weights, only = list()) {
  if (is.null(weights)) weights <- data.frame(weight = 1)
  only$year <- year
  allowed <- function(name, values) if (name %in% names(only)) values %in% only[[name]] else TRUE
  for (name in names(only)) if (name %in% names(weights)) weights <- weights[allowed(name, weights[[name]]), , drop = FALSE]
  others <- setdiff(c("year", factors), names(weights))
  choices <- lapply(setNames(others, others), function(name) {
    levels <- levels(records[[name]])
    factor(levels[allowed(name, levels)], levels)
  })
  cells <- expand.grid(c(list(.row = seq_len(nrow(weights))), choices))
  list2DF(c(cells[others], lapply(weights, function(values) values[cells$.row])))
}

se_log <- function(result) sqrt(pmax(diag(result$covariance), 0))

as_index <- function(records, index, covariance) {
  unknown <- is.na(index) | index == 0
  covariance[unknown, ] <- covariance[, unknown] <- NA
  list(year = as.numeric(levels(records$year)), index = unname(index), covariance = unname(covariance))
}

years_without_catch <- function(records) {
  caught <- records$present == 1 & (records$in_presence == 1 | records$in_positive == 1)
  table(records$year[caught]) == 0 & table(records$year[records$in_presence == 1]) > 0
}

# The weighted mean of the product of the models' means over each year's cells, with its errors by the delta method.
# A covariate that the places lack has its value in `held`.
predicted_index <- function(records, models, factors, weights, only = list(), held = list()) {
  years <- lapply(levels(records$year), function(year) {
    grid <- grid_of(records, year, factors, weights, only)
    for (name in names(held)) grid[[name]] <- rep(held[[name]], nrow(grid))
    means <- lapply(models, function(model) model$predict(grid))
    product <- Reduce(function(so_far, mean) ifelse(so_far == 0, 0, so_far * mean$value), means, rep(1, nrow(grid)))
    share <- grid$weight * product
    # The slopes of the log index on each model's coefficients.
    slopes <- lapply(means, function(mean) as.vector((share * mean$log_slope / sum(share)) %*% mean$X))
    list(index = sum(share) / sum(grid$weight), slopes = slopes)
  })
  covariance <- Reduce(`+`, lapply(seq_along(models), function(i) {
    slopes <- do.call(rbind, lapply(years, function(year) year$slopes[[i]]))
    models[[i]]$covariance_of(replace(slopes, is.na(slopes), 0)) + models[[i]]$correction_variance
  }))
  index <- vapply(years, function(year) year$index, 0)
  as_index(records, replace(index, years_without_catch(records), 0), covariance)
}

# With no absence at all there is no presence model.
delta_index <- function(records, series, weights, only = list()) {
  sampled <- records$in_presence == 1
  parts <- Filter(function(part) part$name != "presence" || any(records$present[sampled] == 0), series$parts)
  models <- lapply(parts, function(part) {
    inside <- switch(part$name, presence = sampled, positive = records$in_positive == 1, sampled & !is.na(records$cpue))
    own <- weighted(records[inside, ], part$name)
    model <- if (!is.null(part$dispersion)) {
      mixed_model(own, part, series$correction, series$yearly_variance, weights)
    } else if (part$name == "presence") {
      presence_model(own, part$terms)
    } else {
      positive_model(own, part$terms, part$family, series$correction, series$yearly_variance)
    }
    c(model, list(figures = model_figures(model, part$family, round(sum(own$.w)))))
  })
  result <- predicted_index(records, models, series$axes, weights, only, series$held)
  gathered <- function(name) unlist(lapply(models, function(model) model[[name]]))
  result$models <- do.call(rbind, lapply(models, function(model) model$figures))
  if (length(gathered("edf")) > 0) result$terms <- list(edf = gathered("edf"), sd = gathered("sd"))
  result$given <- any(gathered("given"))
  result
}

# Robson: log CPUE on main effects, on the positive records alone and over the levels that have some.
robson_index <- function(records, series, weights) {
  positives <- weighted(records[records$in_positive == 1, ], "positive")
  factors <- union("year", all.vars(series$parts[[2]]$terms))
  model <- positive_model(positives, reformulate(factors), "lognormal", series$correction, series$yearly_variance)
  predicted_index(records, list(model), factors, weights, only = lapply(positives[factors], unique))
}

# The weighted mean of the strata's mean CPUE. A stratum of one record takes the others' mean squared CV.
stratified_index <- function(records, series, weights) {
  known <- weighted(records[!is.na(records$cpue) & records$in_presence == 1, ], "presence")
  by <- c("year", series$strata)
  cells <- unique(cell_of(known, by))
  cell <- match(cell_of(known, by), cells)
  mean_of <- function(values) drop(rowsum(known$.w * values, cell) / rowsum(known$.w, cell))
  n <- tabulate(cell)
  means <- mean_of(known$cpue)
  variances <- mean_of((known$cpue - means[cell])^2) * n / (n - 1)
  telling <- n > 1 & means > 0
  variances[n == 1] <- weighted.mean((variances / means^2)[telling], n[telling] - 1) * means[n == 1]^2
  years <- vapply(levels(records$year), function(year) {
    grid <- grid_of(records, year, by, weights)
    grid <- grid[!is.na(cell_of(grid, by)), ]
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
