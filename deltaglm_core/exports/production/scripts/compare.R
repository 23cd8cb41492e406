#: about_compare
tool <- "spict"

local({
  asked <- commandArgs(trailingOnly = TRUE)
  tool <- match.arg(if (length(asked)) asked[1] else tool, c("spict", "jabba", "cmsy"))
  folders <- @folders
  scenarios <- @scenarios
  drifts <- @drifts
  loader <- normalizePath(file.path(folders[1], paste0(tool, "_load.R")), mustWork = TRUE)

  fit_in <- function(folder) {
    top <- setwd(folder)
    on.exit(setwd(top))
    fitted <- new.env()
    eval(parse(loader, encoding = "UTF-8"), fitted)
    fitted$stock_status
  }
  failed <- function(error) {
    message(conditionMessage(error))
    data.frame(tool, year = NA, b_bmsy = NA, lower = NA, upper = NA, f_fmsy = NA, converged = FALSE)
  }
  rows <- lapply(folders, function(folder) tryCatch(fit_in(folder), error = failed))
  table <- cbind(scenario = scenarios, drift = drifts, do.call(rbind, rows))
  write.csv(table, paste0(tool, "_by_scenario.csv"), row.names = FALSE, fileEncoding = "UTF-8")
  cat("\n")
  print(table, digits = 3, row.names = FALSE)
})
