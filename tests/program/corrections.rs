//! What the analyst corrects, names and decides.

use fwave::Control;
use fwave::atrial::{Separator, Simulation};
use fwave::formats::ImportOptions;
use fwave::session::{BeatEdit, Decision, Recipe, Session, SessionFile, Step, Verdict};
use serde_json::{Value, json};

use crate::common::data;
use crate::folder::{Folder, assert_says, json_of};

fn beats(answer: &Value) -> Vec<f64> {
    let times = answer["beats_s"].as_array().unwrap().iter();
    times.map(|time| time.as_f64().unwrap()).collect()
}

fn rms(values: &[f64]) -> f64 {
    (values.iter().map(|value| value * value).sum::<f64>() / values.len() as f64).sqrt()
}

#[test]
fn the_f_waves_written_are_the_simulated_ones() {
    let folder = Folder::new();
    folder.ok("simulate ecg.csv --seed 5");
    let answer = folder.json("separate ecg.csv --f-waves --csv f.csv --session s.ron", 0);
    let (found, truth) = (folder.table("f.csv"), folder.table("ecg-atrial.csv"));
    assert_eq!(found.header, truth.header);
    let (found, truth) = (found.numbers("V1 (mV)"), truth.numbers("V1 (mV)"));
    let error: Vec<f64> = found.iter().zip(&truth).map(|(a, b)| a - b).collect();
    assert!(
        rms(&error) < 0.45 * rms(&truth),
        "{}",
        rms(&error) / rms(&truth)
    );

    let v1 = &answer["atrial"]["leads"]["V1"];
    assert_eq!(v1["amplitude_uv"], answer["atrial"]["amplitude_uv"]["V1"]);
    assert!((v1["amplitude_uv"].as_f64().unwrap() / (1000.0 * rms(&truth)) - 1.0).abs() < 0.2);
    assert!((v1["dominant_hz"].as_f64().unwrap() - Simulation::default().dominant_hz).abs() < 0.5);
    folder.ok("replay s.ron --csv again.csv");
    assert!(folder.read("again.csv") == folder.read("f.csv"));
    assert_says(
        folder.fails("separate ecg.csv --f-waves", 2),
        &["Add --csv"],
    );
}

#[test]
fn a_removed_beat_can_be_put_back() {
    let folder = Folder::new();
    let detected = beats(&folder.json("separate af.edf", 0));
    let (fifth, near) = (detected[4], detected[4] + 0.03);
    let without = beats(&folder.json(&format!("separate af.edf --remove-beats {near},{fifth}"), 0));
    assert_eq!(without, [&detected[..4], &detected[5..]].concat());

    let both = format!("separate af.edf --add-beats {near} --remove-beats {near} --session s.ron");
    let restored = beats(&folder.json(&both, 0));
    assert_eq!(restored.len(), detected.len());
    assert!((restored[4] - fifth).abs() < 0.005, "{restored:?}");
    assert_says(
        folder.ok("replay s.ron"),
        &["Beat: removed at", "Beat: added at", "Verdict: identical"],
    );

    let needless = folder.json(&format!("separate af.edf --add-beats {near}"), 0);
    assert_says(&needless["warnings"], &["no beat is added"]);
    assert_says(
        folder.fails("separate af.edf --add-beats 99", 2),
        &["af.edf", "outside the span"],
    );
    assert_says(
        folder.fails("separate af.edf --add-beats soon", 2),
        &["expected seconds"],
    );
}

#[test]
fn nothing_in_an_excluded_stretch_reaches_a_result() {
    let folder = Folder::new();
    folder.ok("convert af.edf af.csv");
    let spoil = |name: &str, cell: &dyn Fn(usize) -> String| {
        let mut table = folder.table("af.csv");
        for (index, row) in table.rows[2000..2500].iter_mut().enumerate() {
            row[1..].fill(cell(index));
        }
        folder.write(name, table.text());
        let answer = folder.json(
            &format!("separate {name} --exclude 4-5 --f-waves --csv f.csv --session s.ron"),
            0,
        );
        assert_eq!(answer["excluded_s"], json!([[4.0, 5.0]]));
        assert!(beats(&answer).iter().all(|time| !(4.0..5.0).contains(time)));
        (answer["atrial"].clone(), folder.read("f.csv"))
    };
    let noisy = spoil("noisy.csv", &|index| (index * index % 7).to_string());
    assert!(noisy == spoil("stuck.csv", &|_| "5".to_owned()));
    assert!(noisy == spoil("missing.csv", &|_| String::new()));
    assert!(
        (noisy.0["dominant_hz"].as_f64().unwrap() - Simulation::default().dominant_hz).abs() < 0.5
    );
    let table = folder.table("f.csv");
    for (index, cell) in table.cells("V1 (mV)").iter().enumerate() {
        assert_eq!(cell.is_empty(), (2000..2500).contains(&index), "{index}");
    }
    assert_eq!(folder.json("replay s.ron", 0)["verdict"], "identical");

    for (stretch, cause) in [
        ("5-4", "is empty"),
        ("20-30", "outside"),
        ("0-9.5", "not excluded"),
        ("4", "such as 2.5-4"),
    ] {
        assert_says(
            folder.fails(&format!("separate af.edf --exclude {stretch}"), 2),
            &[cause],
        );
    }
}

#[test]
fn channels_without_names_can_be_given_them() {
    let folder = Folder::new();
    folder.ok("convert af.edf af.csv");
    let rows = folder.table("af.csv").rows;
    let bare: String = rows.iter().map(|row| row[1..].join(",") + "\n").collect();
    folder.write("bare.csv", bare);
    let named = folder.json(
        "separate bare.csv --rate 500 --unit mV --twelve-leads --session s.ron",
        0,
    );
    let original = folder.json("separate af.csv", 0);
    assert_eq!(
        (&named["channels"], &named["rank"]),
        (&original["channels"], &json!(8))
    );
    assert_eq!(
        named["atrial"]["dominant_hz"],
        original["atrial"]["dominant_hz"]
    );
    assert_says(
        folder.ok("replay s.ron"),
        &["7 as V1", "Verdict: identical"],
    );

    let fewer = folder.json("separate af.edf --label 12=belt --label 11=V5:other", 0);
    assert_eq!(fewer["channels"].as_array().unwrap().len(), 10);
    assert_says(
        folder.fails("separate af.edf --label 13=V7", 2),
        &["no channel 13"],
    );
    assert_says(
        folder.fails("separate af.edf --label 1=V1", 2),
        &["both be called V1"],
    );
}

fn analysed(folder: &Folder) -> Session {
    let control = &Control::default();
    let mut session =
        Session::import(&folder.path("af.edf"), &ImportOptions::default(), control).unwrap();
    session.follow(&Recipe::default(), control).unwrap();
    session
}

fn beats_of(session: &Session) -> Vec<(f64, usize)> {
    let workspace = session.workspace();
    let beats = workspace.beats().unwrap().iter();
    beats
        .map(|beat| (workspace.raw().unwrap().time_s(beat.sample), beat.shape))
        .collect()
}

#[test]
fn corrections_survive_another_method_and_span_and_can_be_undone() {
    let (folder, control) = (Folder::new(), &Control::default());
    let mut session = analysed(&folder);
    let (before, head) = (beats_of(&session), session.records().len());
    let (removed, moved, regrouped) = (before[4].0, before[6].0, before[8].0);
    let edits = [
        BeatEdit::Remove { at_s: removed },
        BeatEdit::Move {
            from_s: moved,
            to_s: moved + 0.02,
        },
        BeatEdit::Regroup {
            at_s: regrouped,
            shape: 5,
        },
    ];
    let changes = [
        Step::SelectTime {
            from_s: 1.0,
            to_s: 9.0,
        },
        Step::Separate(Separator::named("ksp").unwrap()),
    ];
    session
        .run_all(
            edits.map(Step::CorrectBeat).into_iter().chain(changes),
            control,
        )
        .unwrap();
    let after = beats_of(&session);
    let near = |time_s: f64| after.iter().find(|beat| (beat.0 - time_s).abs() < 0.05);
    assert_eq!(near(removed), None);
    assert!((near(moved).unwrap().0 - moved - 0.02).abs() < 1e-6);
    assert_eq!(near(regrouped).unwrap().1, 5);

    session.go_to(head, control).unwrap();
    assert_eq!(beats_of(&session), before);
    session.save(&folder.path("s.ron"), control).unwrap();
    let replay = SessionFile::read(&folder.path("s.ron"))
        .unwrap()
        .replay(None, control);
    assert_eq!(replay.unwrap().verdict(), Verdict::Identical);
}

#[test]
fn a_decision_is_out_of_date_once_the_answer_may_have_changed() {
    let (folder, control) = (Folder::new(), &Control::default());
    let mut session = analysed(&folder);
    let decide = Step::Review {
        decision: Decision::Accepted,
        note: None,
    };
    let remark = Step::Note {
        at_s: None,
        text: "clear".to_owned(),
    };
    session.run_all([decide, remark], control).unwrap();
    let head = session.records().len();
    assert!(!session.review().unwrap().is_outdated);
    session
        .run(Step::Exclude(vec![(1.0, 2.0)]), control)
        .unwrap();
    assert!(session.review().unwrap().is_outdated);
    session.go_to(head, control).unwrap();
    assert!(!session.review().unwrap().is_outdated);

    let answer = folder.json(
        "separate af.edf --review rejected --review-note noisy --session s.ron",
        0,
    );
    assert_eq!(
        (&answer["review"], &answer["review_note"]),
        (&json!("rejected"), &json!("noisy"))
    );
    assert_says(folder.ok("replay s.ron"), &["Review: rejected (noisy)"]);
}

#[test]
fn a_file_without_beat_marks_says_so() {
    let folder = Folder::new();
    folder.ok("convert af.edf af.csv");
    assert_says(
        folder.fails("separate af.csv --file-beats", 2),
        &["af.csv", "no beat marks"],
    );
}

#[test]
#[ignore = "needs FWAVE_DATA"]
fn the_beats_of_the_file_can_be_used() {
    let record = data("long/210.hea");
    let recording = fwave::formats::open(&record, &ImportOptions::default()).unwrap();
    let marks = recording
        .annotations
        .iter()
        .filter(|mark| mark.is_beat && (60.0..70.0).contains(&mark.onset_s));
    let marks: Vec<f64> = marks.map(|mark| mark.onset_s).collect();
    let folder = Folder::new();
    let mut command =
        folder.command("separate --json --from 60 --to 70 --file-beats --session s.ron");
    let used = beats(&json_of(command.arg(record), 0));
    assert_eq!(used.len(), marks.len());
    assert!(
        used.iter()
            .zip(marks)
            .all(|(used, mark)| (used - mark).abs() < 0.1)
    );
    assert_eq!(folder.json("replay s.ron", 0)["verdict"], "identical");
}

/// Patient 5 has flutter, so the catheter and the surface must show one rate.
#[test]
#[ignore = "needs FWAVE_DATA"]
fn catheter_rates_are_printed_and_recorded() {
    let folder = Folder::new();
    let answer = json_of(
        folder
            .command("separate --json --session s.ron")
            .arg(data("iafdb/iaf5_tva.hea")),
        0,
    );
    let catheters = answer["catheters"].as_object().unwrap();
    assert_eq!(
        (
            catheters.len(),
            answer["channels"].as_array().unwrap().len()
        ),
        (5, 3)
    );
    let hz = |of: &Value| of["dominant_hz"].as_f64().unwrap();
    assert!(
        (hz(&catheters["CS12"]) - hz(&answer["atrial"])).abs() < 0.3,
        "{catheters:?}"
    );
    assert_says(folder.read("s.ron"), &["catheters_hz"]);
}

#[test]
fn times_can_be_given_as_the_trend_prints_them() {
    let answer = Folder::new().json("separate af.edf --from 0:00:01 --exclude 0:00:04-0:05.5", 0);
    assert_eq!(
        (&answer["from_s"], &answer["excluded_s"]),
        (&json!(1.0), &json!([[4.0, 5.5]]))
    );
}
