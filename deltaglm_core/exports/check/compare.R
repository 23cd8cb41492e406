# ---- Comparing with DeltaGLM ----------------------------------------------------------------------------------------

# The script's own folder, under Rscript or source(); otherwise the working directory.
folder <- local({
  sourced <- unlist(lapply(sys.frames(), function(frame) frame$ofile))
  started <- gsub("~+~", " ", sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)), fixed = TRUE)
  folders <- c(dirname(c(rev(sourced), started)), ".")
  c(folders[dir.exists(file.path(folders, "check_data"))], ".")[1]
})

read_table <- function(path, text = character()) {
  if (.Platform$OS.type == "unix") Encoding(path) <- "unknown"  # the name's own bytes, whatever the locale
  table <- read.csv(file.path(folder, path), colClasses = "character", na.strings = "", encoding = "UTF-8")
  numbers <- !names(table) %in% c(text, "note", "scenario", "model", "terms", "family", "correction")
  table[numbers] <- lapply(table[numbers], as.numeric)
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
  result
}

# Relative for values and absolute for log-scale errors. A year or a value that only one side has is infinitely far.
difference <- function(from_r, ours) {
  if (!identical(as.numeric(from_r$year), as.numeric(ours$year))) return(Inf)
  max(0, vapply(setdiff(names(from_r), "year"), function(name) {
    a <- from_r[[name]]
    b <- ours[[name]]
    if (!identical(is.na(a), is.na(b))) return(Inf)
    max(0, abs(a - b) / if (startsWith(name, "se_")) 1 else pmax(abs(a), abs(b)), na.rm = TRUE)
  }, 0))
}

reported <- function(label, found) {
  cat(sprintf("%9.1e  %s\n", found, label))
  found
}

indices <- list()
largest <- 0
for (series in study$series) {
  result <- series_index(series)
  indices <- c(indices, list(result))
  se_log <- sqrt(pmax(diag(result$covariance), 0))
  from_r <- data.frame(year = result$year, index = result$index, se_log, relative_index(result))
  found <- difference(from_r, read_table(file.path(series$results, "index.csv")))
  if (series$method == "delta") {
    ours <- read_table(file.path(series$results, "models.csv"))$deviance
    found <- max(found, if (length(ours) == length(result$deviance)) abs(result$deviance - ours) / (1 + ours) else Inf)
  }
  largest <- max(largest, reported(series$label, found))
}
for (scenario in study$scenarios) {
  ours <- read_table("scenarios.csv")
  found <- difference(run_scenario(scenario, indices), ours[ours$scenario == scenario$name, ])
  largest <- max(largest, reported(scenario$label, found))
}

cat(sprintf("%s %.1e\n", study$says$largest, largest))
if (!isTRUE(largest <= study$tolerance)) stop(study$says$differs, call. = FALSE)
cat(study$says$agrees, "\n", sep = "")
