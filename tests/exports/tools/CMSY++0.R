# A stand-in for CMSY++, with the kinds of line that its loader must pass over or replace.
rm(list = ls())
setwd(stop("this line is for RStudio"))
catch_file <- "other.csv"
id_file <- "other_id.csv"
stocks <- NA
stocks <- "another stock"
catches <- read.csv(catch_file)
facts <- read.csv(id_file)
stopifnot(catches$Stock == stocks, catches$ct > 0, facts$Stock == stocks, facts$Resilience == "Low", facts$stb.low == 0.4)
yr <- catches$yr
FullSchaefer <- TRUE
jags_bsm <- list(BUGSoutput = list(summary = matrix(1, 2, 1, dimnames = list(c("r", "k"), "Rhat"))))
B.Bmsy <- lcl.B.Bmsy <- ucl.B.Bmsy <- F.Fmsy <- rep(0.4, length(yr))
