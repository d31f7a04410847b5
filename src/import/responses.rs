//! Response times from presses, and presses from response times.

use super::{Plan, Recipe, ResponseWindow};
use crate::session::Pressing;
use crate::table::fold;
use crate::trial::Class;

/// Times that a table or the file states are kept. Otherwise each press goes to a trial within `window`.
pub(super) fn settle(plan: &mut Plan, window: ResponseWindow, recipe: &Recipe) {
    for trial in &mut plan.trials {
        trial.response_time_s = trial.response_time_s.filter(|time_s| time_s.is_finite() && *time_s > 0.0);
    }
    if plan.trials.iter().any(|trial| trial.response_time_s.is_some()) {
        keep_stated(plan, recipe.response_window);
    } else if !plan.press_samples.is_empty() {
        give_presses(plan, window, recipe);
    }
    if plan.epochs.is_some() {
        plan.press_samples.clear();
    }
}

/// The default window is a guess at who owns a press, which is no reason to doubt a stated time. A given one is.
fn keep_stated(plan: &mut Plan, window: Option<ResponseWindow>) {
    if plan.press_samples.is_empty() {
        for trial in &plan.trials {
            let run = &plan.runs[trial.run];
            let end = (run.first_sample + run.recording.sample_count) as i64;
            let after = trial.response_time_s.map(|time_s| (time_s * plan.sample_rate_hz).round() as i64);
            let press = after.map(|after| trial.onset_sample.saturating_add(after));
            plan.press_samples.extend(press.filter(|&press| press < end));
        }
        plan.press_samples.sort_unstable();
        plan.press_samples.dedup();
        plan.has_rebuilt_presses = true;
    }
    let Some(window) = window else { return };
    let is_outside = |time_s: &mut f64| !window.span_s().contains(time_s);
    let dropped = plan.trials.iter_mut().filter_map(|trial| trial.response_time_s.take_if(is_outside)).count();
    if dropped > 0 {
        plan.notices.push(format!("Left out for lying outside the response window: {dropped} response times."));
    }
}

fn give_presses(plan: &mut Plan, window: ResponseWindow, recipe: &Recipe) {
    let onset_samples: Vec<i64> = plan.trials.iter().map(|trial| trial.onset_sample).collect();
    let pressing = Pressing {
        onset_samples: &onset_samples,
        break_samples: &plan.break_samples(),
        press_samples: &plan.press_samples,
        sample_rate_hz: plan.sample_rate_hz,
        window_s: window.span_s(),
    };
    let by_time = pressing.response_times_s(&vec![(); onset_samples.len()]);
    // Where most pictures get a press, as with a button for each class, a target has no better claim than the rest.
    let count = plan.press_samples.len();
    let answers_all = 2 * count > onset_samples.len() + plan.count(Some(Class::Target));
    let claims: Vec<_> = (plan.trials.iter())
        .map(|trial| (trial.class != Some(Class::Target), !trial.kind.as_deref().is_some_and(is_lookalike)))
        .collect();
    let times_s =
        if recipe.blind_presses || answers_all { by_time.clone() } else { pressing.response_times_s(&claims) };

    if times_s != by_time {
        let notice = "Where several pictures precede a press, it is given to the target among them. \
                      With --blind-presses, time alone decides.";
        plan.notices.push(notice.into());
    }
    let stray = count - times_s.iter().flatten().count();
    if stray > 0 {
        let ResponseWindow { earliest_ms, latest_ms } = window;
        plan.notices.push(format!(
            "No response time comes of {stray} of {count} presses: they repeat a press, or no picture came \
             {earliest_ms} to {latest_ms} ms before them (--response-window)."
        ));
    }
    plan.trials.iter_mut().zip(times_s).for_each(|(trial, time_s)| trial.response_time_s = time_s);
}

fn is_lookalike(kind: &str) -> bool {
    fold(kind).replace(|letter: char| !letter.is_alphanumeric(), "").trim_end_matches('s') == "lookalike"
}
