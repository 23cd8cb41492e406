# R's side of models.py: Rscript glm.R RECORDS.csv "PRESENCE TERMS" "POSITIVE TERMS" [anova]
# Prints the CPU seconds of both fits, then of both fits and their ANOVA tables, then the two deviances.
arguments <- commandArgs(trailingOnly = TRUE)
records <- read.csv(arguments[1], colClasses = c(cpue = "numeric"))
factors <- setdiff(names(records), c("cpue", "present", "in_presence", "in_positive"))
records[factors] <- lapply(records[factors], factor)
all <- droplevels(records[records$in_presence == 1, ])
positive <- droplevels(records[records$in_positive == 1, ])

seconds <- function(work) sum(system.time(work)[c("user.self", "sys.self")])
fits <- seconds({
  presence <- suppressWarnings(glm(as.formula(paste("present ~", arguments[2])), binomial, all))
  density <- glm(as.formula(paste("log(cpue) ~", arguments[3])), gaussian, positive)
})
tables <- if (length(arguments) > 3) seconds({ anova(presence, test = "Chisq"); anova(density, test = "F") }) else 0
cat(sprintf("%.10g", c(fits, fits + tables, deviance(presence), deviance(density))), "\n")
