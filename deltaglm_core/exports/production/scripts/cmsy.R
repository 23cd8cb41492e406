#: about_cmsy
cmsy_folder <- c(".", "..", "../..")

#: about_priors
#: about_cmsy_resilience
resilience <- @resilience
#: about_cmsy_ranges
start_range <- @start_range
middle_year <- NA
middle_range <- c(NA, NA)
end_range <- c(NA, NA)
#: about_cmsy_count
ranges_used <- 3
#: about_cmsy_cv
index_cv <- @index_cv

#: about_the_rest
@start
@gaps
script <- list.files(cmsy_folder, "^CMSY[+][+][0-9]+[.]R$", full.names = TRUE)[1]
network <- file.path(dirname(script), "ffnn.bin")
if (is.na(script) || !file.exists(network)) stop(@say_no_cmsy, call. = FALSE)

catch <- read_table("cmsy.csv", colClasses = c(Stock = "character"))
catch$ct <- with_gaps_filled(catch$yr, catch$ct)
id <- read_table("cmsy_id.csv")
id[c("Resilience", "stb.low", "stb.hi", "endb.low", "endb.hi")] <- c(list(resilience), start_range, end_range)
id[c("int.yr", "intb.low", "intb.hi")] <- as.list(c(middle_year, middle_range))
catch$Stock <- id$Stock <- "stock"
write.csv(catch, "cmsy_run.csv", row.names = FALSE)
write.csv(id, "cmsy_run_id.csv", row.names = FALSE)

#: about_cmsy_settings
settings <- list(
  catch_file = "cmsy_run.csv", id_file = "cmsy_run_id.csv", nn_file = network, stocks = "stock",
  nbk = ranges_used, CV.cpue = index_cv, save.plots = FALSE, close.plots = FALSE, write.output = FALSE
)
with_settings <- function(step) {
  if (grepl("^(rm|setwd|graphics.off)[(]|^library[(]snpar|install.packages", deparse(step)[1])) return(NULL)
  name <- if (is.call(step) && identical(step[[1]], as.name("<-"))) deparse(step[[2]])[1] else ""
  if (name %in% names(settings)) call("<-", as.name(name), settings[[name]]) else step
}
say(@say_fitting)
pdf("cmsy_fit.pdf", 14, 9)
windows <- function(...) NULL
eval(as.expression(lapply(parse(text = iconv(readLines(script, warn = FALSE), "latin1", "ASCII", "?")), with_settings)), globalenv())
invisible(dev.off())
result <- globalenv()
chains <- if (result$FullSchaefer) result$jags_bsm else result$jags_cmsy
converged <- all(chains$BUGSoutput$summary[c("r", "k"), "Rhat"] < 1.1)

tool <- "CMSY++"
years <- result$yr
biomass <- cbind(result$B.Bmsy, result$lcl.B.Bmsy, result$ucl.B.Bmsy)
pressure <- result$F.Fmsy[length(years)]
advice <- @say_tighter_priors
plot_file <- "cmsy_status.png"
@ending
used <- data.frame(
  year = c(years[1], result$int.yr[1], years[last]), rbind(result$startbio, result$intbio, result$endbio)
)[seq_len(ranges_used), ]
say(@say_ranges_used)
print(setNames(used, c("year", "low", "high")), digits = 2, row.names = FALSE)
invisible(mapply(check_prior, used[[1]], used[[2]]))
