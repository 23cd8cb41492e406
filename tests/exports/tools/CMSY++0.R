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
nbk <- 0
CV.cpue <- 0
stopifnot(nbk == 3, CV.cpue > 0, is.na(facts$int.yr))
yr <- catches$yr
int.yr <- 2003
startbio <- intbio <- c(0.1, 0.8)
endbio <- c(1.1, 1.2)
FullSchaefer <- TRUE
jags_bsm <- list(BUGSoutput = list(summary = matrix(1, 2, 1, dimnames = list(c("r", "k"), "Rhat"))))
B.Bmsy <- lcl.B.Bmsy <- ucl.B.Bmsy <- F.Fmsy <- rep(0.4, length(yr))
