# ---- Comparing with DeltaGLM ----------------------------------------------------------------------------------------

# The script's own folder, under Rscript or source(); otherwise the working directory.
folder <- local({
  sourced <- unlist(lapply(sys.frames(), function(frame) frame$ofile))
  started <- gsub("~+~", " ", sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)), fixed = TRUE)
  folders <- c(dirname(c(rev(sourced), started)), ".")
  c(folders[dir.exists(file.path(folders, "check_data"))], ".")[1]
})

own_bytes <- function(path) {
  if (.Platform$OS.type == "unix") Encoding(path) <- "unknown"  # whatever the locale
  path
}
full_path <- function(path) file.path(folder, own_bytes(path))
exists_here <- function(path) file.exists(full_path(path))

read_table <- function(path, text = character()) {
  table <- read.csv(full_path(path), colClasses = "character", na.strings = "", encoding = "UTF-8")
  words <- c("note", "scenario", "series", "model", "term", "terms", "family", "correction", "Stock")
  numbers <- !names(table) %in% c(text, words)
  table[numbers] <- lapply(table[numbers], function(values) suppressWarnings(as.numeric(values)))
  table
}

series_index <- function(series) {
  if (series$method == "ready_made") {
    given <- read_table(series$records)
    return(as_index(list(year = factor(given$year)), given$index, diag(given$se_log^2, nrow(given))))
  }
  records <- read_table(series$records, text = series$factors)
  weights <- if (!is.null(series$weights)) read_table(series$weights, text = series$factors)
  for (name in series$factors) {
    levels <- unique(records[[name]])
    records[[name]] <- factor(records[[name]], if (name == "year") levels[order(as.numeric(levels))] else levels)
    if (name %in% names(weights)) weights[[name]] <- factor(weights[[name]], levels(records[[name]]))
  }
  result <- match.fun(paste0(series$method, "_index"))(records, series, weights)
  if (!is.null(series$bootstrap)) result$covariance <- unname(as.matrix(read_table(series$bootstrap)))
  counts <- function(inside) as.vector(table(records$year[inside == 1]))
  result$counts <- list(
    nominal = nominal_index(records)$index, records = counts(records$in_presence), positives = counts(records$in_positive)
  )
  result
}

# Differences are relative, but for the columns where a value near 0 is ordinary: those have this much added to the
# divisor. A value that only one side has is infinitely far.
margins <- c(se_log = 1, se_log_relative = 1, se = 1, deviance = 1, aic = 10, edf = 10, sd = 1, percent = 1, dispersion = 1e-9)
left_out <- list()  # for each file compared, its columns of numbers that were not

# The largest difference in each column that R has, by name or, without names, by position.
differences <- function(path, from_r, rows = function(table) TRUE, read = read_table) {
  ours <- read(path)
  ours <- ours[rep_len(rows(ours), nrow(ours)), , drop = FALSE]
  if (is.null(names(from_r))) names(from_r) <- c(names(ours), rep("", length(from_r)))[seq_along(from_r)]
  has_numbers <- vapply(ours, function(values) is.numeric(values) && !all(is.na(values)), TRUE)
  left_out[[own_bytes(path)]] <<- setdiff(names(ours)[has_numbers], names(from_r))
  found <- vapply(names(from_r), function(name) {
    a <- as.numeric(from_r[[name]])
    b <- ours[[name]]
    if (!identical(is.na(a), is.na(b))) return(Inf)
    if (name == "shape") return(max(0, abs(1 / a - 1 / b) / (1 + 1 / b), na.rm = TRUE))  # a large theta is loose
    max(0, abs(a - b) / (pmax(abs(a), abs(b)) + if (name %in% names(margins)) margins[[name]] else 0), na.rm = TRUE)
  }, 0)
  setNames(found, paste0(path, ", ", names(from_r)))
}

with_interval <- function(result) {
  list(se_log = se_log(result), lower = result$index / exp(1.96 * se_log(result)), upper = result$index * exp(1.96 * se_log(result)))
}

largest <- 0
agrees <- TRUE
report <- function(item, found, remark = NULL) {
  cat(sprintf("%9.1e  %s\n", max(found), paste(c(item$label, remark), collapse = " ")))
  for (name in names(found)[!found <= item$tolerance]) cat(sprintf("%11s%s %s\n", "", study$says$differs_in, name))
  largest <<- max(largest, found)
  agrees <<- agrees && all(found <= item$tolerance)
}

indices <- lapply(study$series, function(series) {
  result <- series_index(series)
  in_file <- function(file, from_r) if (length(from_r) > 0) differences(file.path(series$results, file), from_r)
  index <- c(result[c("year", "index")], with_interval(result), relative_index(result), result$counts)
  if (!is.null(series$area)) index$total <- series$area * result$index
  found <- c(in_file("index.csv", index), in_file("models.csv", result$models), in_file("terms.csv", result$terms))
  report(series, found, if (isTRUE(result$given)) series$if_given)
  result
})
scenarios <- lapply(study$scenarios, function(scenario) {
  result <- run_scenario(scenario, indices)
  own <- function(table) table$scenario == scenario$name
  table <- list(year = result$combined$year, combined = result$combined$index, smoothed = result$smoothed$index)
  found <- differences("scenarios.csv", c(table, with_interval(result$smoothed)), own)
  report(scenario, c(found, differences("drift.csv", result$drift, own)))
  result
})
for (export in study$exports) {
  if (exists_here(export$folder)) report(export, production_differences(export, indices, scenarios))
}

# Whatever else holds numbers here is named, so that nothing passes for checked.
tables <- list.files(folder, "\\.(csv|xlsx|docx|html)$", recursive = TRUE)
tables <- setdiff(tables[!startsWith(tables, "check_data/")], names(left_out))
columns <- unlist(Map(function(path, names) sprintf("%s (%s)", basename(path), names), names(left_out), left_out))
unchecked <- unique(c(basename(tables), columns))
if (length(unchecked) > 0) writeLines(strwrap(paste(study$says$unchecked, paste(unchecked, collapse = ", ")), 110))

cat(sprintf("%s %.1e\n", study$says$largest, largest))
if (!agrees) stop(study$says$differs, call. = FALSE)
cat(study$says$agrees, "\n", sep = "")
