//! A methods paragraph for a researcher to adapt.

use super::Report;
use crate::evidence::{EvidenceKind, Verdicts};
use crate::model::CommitteeKind;
use crate::study::evidence::describe;
use crate::study::simulation::{Picking, Start, Study};
use crate::version::VERSION_AND_COMMIT;

const ACTIVE_LEARNING: &str = "Marathe, Lawhern, Wu, Slayback and Lance (2016). Improved neural signal classification in a rapid serial \
     visual presentation task using active learning. IEEE Transactions on Neural Systems and Rehabilitation Engineering. \
     doi:10.1109/TNSRE.2015.2502323";
const SLIDING: &str = "Marathe, Ries and McDowell (2014). Sliding HDCA: single-trial EEG classification to overcome and quantify \
     temporal variability. IEEE Transactions on Neural Systems and Rehabilitation Engineering. doi:10.1109/TNSRE.2014.2304884";
const EXTENDED_COMMITTEE: [&str; 2] = [
    "Sosulski and Tangermann (2022). Introducing block-Toeplitz covariance matrices to remaster linear discriminant analysis \
     for event-related potential brain-computer interfaces. Journal of Neural Engineering. arXiv:2202.02001",
    "Barachant and Congedo (2014). A plug&amp;play P300 BCI using information geometry. arXiv:1409.0107",
];
const CLASSIC_COMMITTEE: [&str; 3] = [
    "Gerson, Parra and Sajda (2006). Cortically coupled computer vision for rapid image search. IEEE Transactions on Neural \
     Systems and Rehabilitation Engineering",
    "Hoffmann, Vesin, Ebrahimi and Diserens (2008). An efficient P300-based brain-computer interface for disabled subjects. \
     Journal of Neuroscience Methods",
    "Rivet, Souloumiac, Attina and Gibert (2009). xDAWN algorithm to enhance evoked potentials: application to brain-computer \
     interface. IEEE Transactions on Biomedical Engineering",
];
const PICTURE_MODEL: &str =
    "Oquab and colleagues (2023). DINOv2: learning robust visual features without supervision. arXiv:2304.07193";

pub(super) fn section(report: &Report<'_>) -> String {
    let committee = match report.research.committee_kind {
        CommitteeKind::Classic => {
            "The EEG was filtered from 1 to 10.66 Hz (Butterworth, order 4, zero phase) and cut from 0 to 1 s after each picture. \
             Hierarchical discriminant component analysis, and Bayesian linear discriminant analysis after common spatial patterns \
             and after xDAWN, each scored every trial. A stepwise logistic regression on their held-out signed confidences, \
             blended with equal weights, gave the joint decision (Gerson et al. 2006; Hoffmann et al. 2008; Rivet et al. 2009; after Marathe et al. 2016)."
        }
        CommitteeKind::Extended => {
            "The EEG was filtered from 0.4 to 16 Hz (Butterworth, order 4, zero phase), cut from 0 to 0.8 s after each picture, \
             resampled to 40 Hz, robustly scaled and weighted by its local noise. A linear discriminant with a block-Toeplitz noise \
             covariance (Sosulski and Tangermann 2022) and a tangent-space classifier (after Barachant and Congedo 2014) scored every \
             trial. The noise was estimated from all trials, held-out ones included, without their labels. The two scores were \
             weighted and calibrated on out-of-fold scores, after taking out what overlapping responses to neighbouring targets \
             explained."
        }
    };
    let sources = match report.research.committee_kind {
        CommitteeKind::Classic => &CLASSIC_COMMITTEE[..],
        CommitteeKind::Extended => &EXTENDED_COMMITTEE[..],
    };
    let committee_sources = sources.join("</li><li>");
    let evidence = report.verdicts.map(Verdicts::evidence).unwrap_or_default();
    let (pictures, picture_model) = if evidence.contains(&EvidenceKind::Pictures) {
        let method = " The pictures were scored by a Bayesian logistic regression on kernel principal components of their \
                      DINOv2-small vectors (Oquab et al. 2023).";
        (method, format!("<li>{PICTURE_MODEL}</li>"))
    } else {
        ("", String::new())
    };
    let joining = if evidence.iter().any(|&kind| kind != EvidenceKind::Eeg) {
        format!(
            " The ranking of the pictures rested on {}, each weighted by a logistic regression on its held-out \
             log-likelihood ratios. The figures rest on the EEG alone.",
            describe(&evidence)
        )
    } else {
        String::new()
    };
    format!(
        "<h2>Methods</h2><p>{committee}{joining}{pictures} A classifier's confidence was the distance of its score from the threshold that maximised \
         the true less the false positive rate, relative to the most extreme score on that side, and the committee's was the sum \
         (Marathe et al. 2016). Score-space rasters follow Marathe et al. (2014). Scores shown against a class come from {}-fold \
         cross-validation on contiguous trials, trained on {}. The analysis used Oddball {}.</p>\
         <h3>References</h3><ul><li>{ACTIVE_LEARNING}</li><li>{SLIDING}</li><li>{committee_sources}</li>{picture_model}</ul>",
        report.research.fold_count(),
        report.research.basis.describe(),
        VERSION_AND_COMMIT,
    )
}

pub(super) fn of_study(study: &Study) -> String {
    let protocol = &study.protocol;
    let start = match protocol.start {
        Start::Seeded => format!("{} trials of each class", protocol.start_size),
        Start::Cold => "no labels".into(),
    };
    let errors = if protocol.mistakes > 0.0 {
        format!(", which erred on {:.0}% of its answers", 100.0 * protocol.mistakes)
    } else {
        String::new()
    };
    format!(
        "Active learning with the {} committee was replayed {} times on each of {}, with the truth as oracle{errors} (seed {}). Each run \
         held out {:.0}% of each class, began with {start}, and labelled up to {} batches of {}, ranked by {} and picked by: {}.",
        protocol.committee.name(),
        protocol.runs,
        study.subjects.iter().map(|subject| &*subject.name).collect::<Vec<_>>().join(", "),
        protocol.seed,
        100.0 * protocol.validation,
        protocol.iterations,
        protocol.batch,
        describe(&study.evidence()),
        protocol.pickings().into_iter().map(Picking::name).collect::<Vec<_>>().join(", "),
    )
}
