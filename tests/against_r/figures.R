# Writes values.csv, a simulated cohort, and what R finds in it: figures.csv and estimates.csv.
# Usage, in this folder: Rscript figures.R.
# The files here are from R 4.5.3, lmerTest 3.2.1, afex 1.5.1, emmeans 2.0.4 and clubSandwich 0.5.8.
suppressMessages({library(lmerTest); library(afex); library(emmeans); library(clubSandwich)})
options(contrasts = c("contr.sum", "contr.poly"))
set.seed(1)

d <- expand.grid(trial = 1:2, pace = c("p1", "p2", "p3"), shoe = c("a", "b"), runner = sprintf("r%02d", 1:13))
own <- function(sd, ...) { key <- interaction(...); rnorm(nlevels(key), 0, sd)[key] }
d$sex <- factor(ifelse(as.integer(d$runner) <= 5, "f", "m"))
d$mass <- round(70 + own(8, d$runner), 1)
d$speed <- round(2 + 0.5 * as.integer(d$pace) + rnorm(nrow(d), 0, 0.15), 3)
d$y <- round(with(d, 40 + 1.2 * (shoe == "b") + 1.5 * speed + 0.8 * (shoe == "b" & pace == "p3") +
  3 * (sex == "m") + 0.2 * mass + own(4, runner) + own(0.8, runner, shoe) + own(0.6, runner) * as.integer(pace) +
  own(0.6, runner, shoe, pace) + rnorm(nrow(d), 0, 0.7)), 3)
d$cell_kept <- as.integer(own(1, d$runner, d$shoe, d$pace) > -1)
d$trial_kept <- as.integer(d$trial == 1 | runif(nrow(d)) > 0.5)
write.csv(d, "values.csv", row.names = FALSE, quote = FALSE)

rows <- list()
note <- function(case, term, f, df, df_error, p) rows[[length(rows) + 1]] <<- data.frame(case, term, f, df, df_error, p)
classical <- function(case, ...) {
  fit <- suppressMessages(suppressWarnings(aov_ez("runner", "y", ...)))
  plain <- anova(fit, correction = "none")
  note(case, rownames(plain), plain$F, plain$`num Df`, plain$`den Df`, anova(fit, correction = "GG")$`Pr(>F)`)
}
mixed <- function(case, formula, data) {
  fit <- lmer(formula, data, control = lmerControl(optimizer = "bobyqa"))
  table <- anova(fit)
  note(case, rownames(table), table$`F value`, table$NumDF, table$DenDF, table$`Pr(>F)`)
  invisible(fit)
}

first <- subset(d, trial == 1)
gaps <- subset(first, cell_kept == 1)
classical("within", first, within = c("shoe", "pace"))
classical("split plot", first, between = "sex", within = c("shoe", "pace"))
one_shoe <- subset(first, shoe == "a")
mixed("runner's covariate", y ~ sex * pace + mass + (1 | runner), one_shoe)
fit <- mixed("missing cells", y ~ shoe * pace + (1 | runner) + (1 | runner:shoe) + (1 | runner:pace), gaps)
mixed("split plot with gaps", y ~ sex * pace + (1 | runner), subset(gaps, shoe == "a"))
mixed("recording's covariate", y ~ shoe * pace + speed + (1 | runner) + (1 | runner:shoe) + (1 | runner:pace), first)
mixed("unequal repeats", y ~ shoe * pace + (1 | runner) + (1 | runner:shoe) + (1 | runner:pace) + (1 | runner:shoe:pace),
  subset(d, trial_kept == 1 & cell_kept == 1))
write.csv(do.call(rbind, rows), "figures.csv", row.names = FALSE)

means <- summary(emmeans(fit, "shoe", lmer.df = "satterthwaite"))
slope <- coef_test(lm(y ~ speed, gaps), vcov = "CR2", cluster = gaps$runner)[2, ]
write.csv(data.frame(mean_a = means$emmean[1], mean_b = means$emmean[2], slope = slope$beta, slope_error = slope$SE,
  slope_df = slope$df_Satt), "estimates.csv", row.names = FALSE)
