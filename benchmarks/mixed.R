# R's side of mixed.py: Rscript mixed.R PEER RECORDS.csv FACTORS, then for each part its NAME, FAMILY, TERMS and KNOTS.
# PEER is gam, bam or glmmTMB. Prints the CPU seconds of all the fits, then each part's check: its deviance from mgcv,
# or the sd of its first random term from glmmTMB.
arguments <- commandArgs(trailingOnly = TRUE)
peer <- arguments[1]
suppressMessages(library(if (peer == "glmmTMB") peer else "mgcv", character.only = TRUE))
records <- read.csv(arguments[2])
factors <- strsplit(arguments[3], " ")[[1]]
records[factors] <- lapply(records[factors], factor)

by_mgcv <- function(own, name, family, terms, knots) {
  response <- switch(family, binomial = "present", lognormal = "log(cpue)", gamma = "cpue", "catch")
  if (name == "single") terms <- paste(terms, "+ offset(log(effort))")
  family <- switch(family, binomial = binomial(), lognormal = gaussian(), gamma = Gamma("log"), tweedie = tw(), nb())
  formula <- as.formula(paste(response, "~", terms))
  knots <- eval(str2lang(knots))
  deviance(if (peer == "gam") {
    gam(formula, family, own, knots = knots, method = "REML")
  } else {
    bam(formula, family, own, knots = knots, discrete = TRUE)
  })
}

# On pooled cells, which is far quicker than on records.
by_glmmtmb <- function(own, name, family, terms, knots) {
  used <- all.vars(as.formula(paste("~", terms)))
  cell <- Reduce(function(cell, f) cell * nlevels(f) + as.integer(f), own[used], 0)
  cells <- own[!duplicated(cell), used]
  cell <- match(cell, unique(cell))
  cells$n <- tabulate(cell)
  cells$sum <- drop(rowsum(if (name == "presence") own$present else log(own$cpue), cell))
  fit <- if (name == "presence") {
    glmmTMB(as.formula(paste("cbind(sum, n - sum) ~", terms)), cells, binomial, REML = TRUE)
  } else {
    glmmTMB(as.formula(paste("I(sum / n) ~", terms)), cells, dispformula = ~ offset(-log(n)), REML = TRUE)
  }
  sqrt(VarCorr(fit)$cond[[1]][1])
}

parts <- matrix(arguments[-(1:3)], 4)
taken <- system.time(checks <- apply(parts, 2, function(part) {
  inside <- if (part[1] == "positive") records$in_positive == 1 else records$in_presence == 1
  own <- droplevels(records[inside & (part[1] != "single" | !is.na(records$cpue)), ])
  suppressWarnings((if (peer == "glmmTMB") by_glmmtmb else by_mgcv)(own, part[1], part[2], part[3], part[4]))
}))
cat(sprintf("%.10g", c(sum(taken[c("user.self", "sys.self")]), checks)), "\n")
