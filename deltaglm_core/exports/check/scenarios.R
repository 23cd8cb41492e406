# ---- Scenarios ------------------------------------------------------------------------------------------------------
# Here a series is a vector over `years`, NA where it has no positive index.

# Each commercial series' drift, in % a year.
drift_rates <- function(scenario, span) {
  medium <- ifelse(span > 0, 13.8 * span^-0.511, NA)  # Palomares and Pauly (2019)
  rates <- switch(scenario$drift,
    given = vapply(scenario$series, function(member) member$percent, 0),
    optimistic = rep(1, length(span)),
    medium = medium,
    pessimistic = rep(round(2 * mean(medium, na.rm = TRUE) - 1), length(span))
  )
  ifelse(is.na(span) | is.na(rates), 0, rates)
}

# Fishing power, 1 in the series' first year: the product of each later year's gain.
fishing_power <- function(member, rate, years, first_year) {
  gain <- rep(1 + rate / 100, length(years))
  for (period in member$periods) gain[years >= period$from & years <= period$to] <- 1 + period$percent / 100
  for (step in member$steps) gain[years == step$year] <- gain[years == step$year] * (1 + step$percent / 100)
  cumprod(ifelse(years > first_year, gain, 1))
}

# The weighted mean of the columns present in each row.
row_mean <- function(columns, weights = rep(1, ncol(columns))) {
  drop(replace(columns, is.na(columns), 0) %*% weights / (!is.na(columns)) %*% weights)
}

# What brings each column to the reference's mean over their shared years. Columns that share none follow in a
# further round, against the mean of the earlier rounds.
scale_factors <- function(columns, reference, common_years_only) {
  if (common_years_only) columns[!complete.cases(columns), ] <- NA
  factors <- replace(rep(NA, ncol(columns)), reference, 1)
  for (round in seq_len(ncol(columns))) {
    target <- row_mean(sweep(columns, 2, factors, "*"))
    for (j in which(is.na(factors))) {
      shared <- !is.na(columns[, j]) & !is.na(target)
      if (any(shared)) factors[j] <- mean(target[shared]) / mean(columns[shared, j])
    }
  }
  factors
}

# Rescale the columns and average them. The factors are measured on `gauge`, which is averaged alongside.
blend <- function(columns, gauge, weights, reference, scenario) {
  factors <- scale_factors(gauge, reference, scenario$common_years_only)
  list(
    values = row_mean(sweep(columns, 2, factors, "*"), weights),
    gauge = row_mean(sweep(gauge, 2, factors, "*"), weights),
    weight = if (scenario$inverse_variance) sum(weights) else mean(weights)
  )
}

# Each group is blended alone, then counts as one series.
combine <- function(raw, power, weights, scenario) {
  corrected <- raw / power
  gauge <- if (scenario$rescale_before_drift) raw else corrected
  group <- vapply(scenario$series, function(member) member$group, 0)
  is_reference <- vapply(scenario$series, function(member) member$reference, TRUE)
  groups <- lapply(split(seq_along(group), group), function(j) {
    blend(corrected[, j, drop = FALSE], gauge[, j, drop = FALSE], weights[j], which.max(is_reference[j]), scenario)
  })
  part <- function(name) do.call(cbind, lapply(groups, function(blended) blended[[name]]))
  blend(part("values"), part("gauge"), drop(part("weight")), group[is_reference], scenario)$values
}

# A centred mean over calendar years, in which the year's own value stands in for a missing neighbour.
smooth <- function(values, window) {
  half <- window %/% 2
  padded <- c(rep(NA, half), values, rep(NA, half))
  vapply(seq_along(values), function(i) {
    near <- padded[i + 0:(2 * half)]
    if (is.na(values[i])) NA_real_ else mean(ifelse(is.na(near), values[i], near))
  }, 0)
}

# One over the mean variance of a series' log values about their own mean.
inverse_variance <- function(covariance) {
  n <- nrow(covariance)
  if (n == 1) 1 / covariance[1, 1] else (n - 1) / (sum(diag(covariance)) - sum(covariance) / n)
}

# `indices` holds each series of the study: its years, its index and the covariance of its logs.
run_scenario <- function(scenario, indices) {
  members <- lapply(scenario$series, function(member) {
    own <- indices[[member$number]]
    kept <- which(own$index > 0 & !own$year %in% member$exclude_years)
    list(year = own$year[kept], index = own$index[kept], covariance = own$covariance[kept, kept, drop = FALSE])
  })
  first <- vapply(members, function(own) min(own$year), 0)
  last <- vapply(members, function(own) max(own$year), 0)
  years <- min(first):max(last)
  raw <- do.call(cbind, lapply(members, function(own) own$index[match(years, own$year)]))

  commercial <- vapply(scenario$series, function(member) member$commercial, TRUE)
  rates <- drift_rates(scenario, ifelse(commercial, last - first, NA))
  power <- do.call(cbind, Map(fishing_power, scenario$series, rates, list(years), first))
  weights <- vapply(seq_along(members), function(j) {
    if (scenario$inverse_variance) inverse_variance(members[[j]]$covariance) else scenario$series[[j]]$weight
  }, 0)
  combined <- function(raw) combine(raw, power, weights, scenario)
  kept <- !is.na(combined(raw))

  # The delta method, with derivatives taken by nudging each yearly value in turn. Series are independent.
  with_errors <- function(index_of) {
    total <- 0
    for (j in seq_along(members)) {
      slopes <- do.call(cbind, lapply(match(members[[j]]$year, years), function(i) {
        nudged <- function(by) log(index_of(replace(raw, cbind(i, j), raw[i, j] * exp(by))))[kept]
        (nudged(1e-4) - nudged(-1e-4)) / 2e-4
      }))
      covariance <- members[[j]]$covariance
      unknown <- is.na(diag(covariance))
      total <- total + slopes %*% replace(covariance, is.na(covariance), 0) %*% t(slopes)
      lost <- all(unknown) | rowSums(abs(slopes[, unknown, drop = FALSE])) > 1e-9
      total[lost, ] <- total[, lost] <- NA
    }
    list(year = years[kept], index = index_of(raw)[kept], covariance = total)
  }
  corrected <- lapply(seq_along(members), function(j) {
    modifyList(members[[j]], list(index = members[[j]]$index / power[match(members[[j]]$year, years), j]))
  })
  list(
    combined = with_errors(combined), smoothed = with_errors(function(raw) smooth(combined(raw), scenario$smooth)),
    corrected = corrected, drift = list(percent = rates[commercial], first_year = first[commercial])
  )
}
