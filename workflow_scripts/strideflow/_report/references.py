"""The sources that methods paragraphs cite, by the words that cite them."""

import re

#: Of the studies of measures.
OF_DESIGNS = {
    "Bell and McCaffrey 2002": "Bell RM, McCaffrey DF (2002). Bias reduction in standard errors for "
    "linear regression with multi-stage samples. Survey Methodology 28, 169–181.",
    "Bland and Altman 2007": "Bland JM, Altman DG (2007). Agreement between methods of measurement "
    "with multiple observations per individual. Journal of Biopharmaceutical Statistics 17, 571–582.",
    "Bonett 2008": "Bonett DG (2008). Confidence intervals for standardized linear contrasts of "
    "means. Psychological Methods 13, 99–109.",
    "Browne 1995": "Browne RH (1995). On the use of a pilot sample for sample size determination. "
    "Statistics in Medicine 14, 1933–1940.",
    "de Vet et al. 2006": "de Vet HCW, Terwee CB, Knol DL, Bouter LM (2006). When to use agreement "
    "versus reliability measures. Journal of Clinical Epidemiology 59, 1033–1039.",
    "Greenhouse and Geisser 1959": "Greenhouse SW, Geisser S (1959). On methods in the analysis of "
    "profile data. Psychometrika 24, 95–112.",
    "Henderson 1953": "Henderson CR (1953). Estimation of variance and covariance components. "
    "Biometrics 9, 226–252.",
    "Holm 1979": "Holm S (1979). A simple sequentially rejective multiple test procedure. "
    "Scandinavian Journal of Statistics 6, 65–70.",
    "Koo and Li 2016": "Koo TK, Li MY (2016). A guideline of selecting and reporting intraclass "
    "correlation coefficients for reliability research. Journal of Chiropractic Medicine 15, 155–163.",
    "Krouwer 2008": "Krouwer JS (2008). Why Bland-Altman plots should use X, not (Y+X)/2 when X is a "
    "reference method. Statistics in Medicine 27, 778–780.",
    "Kuznetsova et al. 2017": "Kuznetsova A, Brockhoff PB, Christensen RHB (2017). lmerTest package: "
    "tests in linear mixed effects models. Journal of Statistical Software 82(13), 1–26.",
    "Pataky 2010": "Pataky TC (2010). Generalized n-dimensional biomechanical field analysis using "
    "statistical parametric mapping. Journal of Biomechanics 43, 1976–1982.",
    "Schuirmann 1987": "Schuirmann DJ (1987). A comparison of the two one-sided tests procedure and "
    "the power approach for assessing the equivalence of average bioavailability. Journal of "
    "Pharmacokinetics and Biopharmaceutics 15, 657–680.",
    "Seabold and Perktold 2010": "Seabold S, Perktold J (2010). statsmodels: econometric and "
    "statistical modeling with Python. Proceedings of the 9th Python in Science Conference.",
    "Shrout and Fleiss 1979": "Shrout PE, Fleiss JL (1979). Intraclass correlations: uses in "
    "assessing rater reliability. Psychological Bulletin 86, 420–428.",
    "Steiger 2004": "Steiger JH (2004). Beyond the F test: effect size confidence intervals and tests "
    "of close fit in the analysis of variance and contrast analysis. Psychological Methods 9, 164–182.",
    "Welch 1947": "Welch BL (1947). The generalization of Student's problem when several different "
    "population variances are involved. Biometrika 34, 28–35.",
    "Zou 2013": "Zou GY (2013). Confidence interval estimation for the Bland-Altman limits of "
    "agreement with multiple observations per individual. Statistical Methods in Medical Research 22, "
    "630–642.",
}
#: Of the studies that fit models.
_OF_MODELS = {
    "Breiman 2001": "Breiman L (2001). Random forests. Machine Learning 45, 5–32.",
    "Carter, Rivadulla and Preatoni": "Carter J, Rivadulla A, Preatoni E. Support vector machines can "
    "classify runner's ability using wearable sensor data from a variety of anatomical locations. "
    "University of Bath.",
    "Gaffke 2005": "Gaffke N (2005). Three test statistics for a nonparametric one-sided hypothesis on "
    "the mean of a nonnegative variable. Mathematical Methods of Statistics 14, 451–467.",
    "Mayerhofer et al. 2025": "Mayerhofer P, Napier C, Clarke DC, Bajić I, Donelan JM (2025). Neural "
    "networks can accurately identify individual runners from their foot kinematics, but fail to predict "
    "their running performance. Journal of Biomechanics, doi 10.1016/j.jbiomech.2025.112663.",
    "Nadeau and Bengio 2003": "Nadeau C, Bengio Y (2003). Inference for the generalization error. "
    "Machine Learning 52, 239–281.",
    "Ojala and Garriga 2010": "Ojala M, Garriga GC (2010). Permutation tests for studying classifier "
    "performance. Journal of Machine Learning Research 11, 1833–1863.",
    "Oliveira et al. 2022": "Oliveira AS, Pirscoveanu CI, Rasmussen J (2022). Predicting vertical ground "
    "reaction forces in running from the sound of footsteps. Sensors 22, 9640.",
    "Rahimi Taghanaki et al. 2021": "Rahimi Taghanaki S, Rainbow M, Etemad A (2021). Wearable-based "
    "classification of running styles with deep learning. arXiv 2109.00594.",
    "Xiang et al. 2023": "Xiang L, Gu Y, Wang A, Shim V, Gao Z, Fernandez J (2023). Foot pronation "
    "prediction with inertial sensors during running: a preliminary application of data-driven "
    "approaches. Journal of Human Kinetics, doi 10.5114/jhk/163059.",
}
#: The sources of stride measures.
_OF_STRIDES = {
    "Fukuchi et al. 2017": "Fukuchi RK, Fukuchi CA, Duarte M (2017). A public dataset of running "
    "biomechanics and the effects of running speed on lower extremity kinematics and kinetics. PeerJ 5, "
    "e3298.",
    "Morin et al. 2005": "Morin JB, Dalleau G, Kyröläinen H, Jeannin T, Belli A (2005). A simple method "
    "for measuring stiffness during running. Journal of Applied Biomechanics 21, 167–180.",
}
_REFERENCES = OF_DESIGNS | _OF_MODELS | _OF_STRIDES
SNAKEMAKE = (
    "Mölder F, Jablonski KP, Letcher B, et al. (2021). Sustainable data analysis with Snakemake. "
    "F1000Research 10, 33."
)


def references_in(text: str) -> list[str]:
    cited = (key for key in _REFERENCES if re.search(rf"{re.escape(key)}\b", text))
    return sorted(_REFERENCES[key] for key in cited)
