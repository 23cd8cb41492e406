
last <- length(years)
stock_status <- data.frame(
  tool, year = years[last], b_bmsy = biomass[last, 1], lower = biomass[last, 2], upper = biomass[last, 3],
  f_fmsy = pressure, converged, row.names = NULL
)
draw_status <- function() {
  top <- min(max(biomass, 1, na.rm = TRUE), 3 * max(biomass[, 1], 1))
  plot(years, biomass[, 1], type = "n", ylim = c(0, top), xlab = @say_year, ylab = "B / Bmsy", main = tool, las = 1)
  polygon(c(years, rev(years)), c(biomass[, 2], rev(biomass[, 3])), col = "#cce3f0", border = NA)
  lines(years, biomass[, 1], col = "#0072b2", lwd = 3)
  abline(h = 1, lty = 2)
}
png(plot_file, 1400, 900, res = 170)
draw_status()
invisible(dev.off())
if (interactive()) draw_status()
cat("\n")
print(stock_status, digits = 3, row.names = FALSE)
cat("\n")
if (converged) say(@say_converged) else say(@say_not_converged, " ", advice)
say(@say_priors_decide)
say(@say_plot, " ", plot_file)
