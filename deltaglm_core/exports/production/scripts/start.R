read_table <- function(file, ...) read.csv(file, check.names = FALSE, encoding = "UTF-8", ...)
say <- function(...) cat(strwrap(paste0(...)), "", sep = "\n")
need_catches <- function(catch) if (all(is.na(catch))) stop(@say_no_catch, call. = FALSE)
