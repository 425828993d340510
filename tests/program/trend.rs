use crate::common::data;
use crate::folder::{Folder, assert_says, ended};

#[test]
fn a_trend_follows_the_frequency_and_goes_on_past_a_dead_stretch() {
    let folder = Folder::new();
    folder.ok("simulate slow.csv --duration 20 --rate 250 --no-truth --set frequency=5");
    folder.ok("simulate fast.csv --duration 20 --rate 250 --no-truth --set frequency=8");
    let mut table = folder.table("slow.csv");
    table.rows.extend(vec![vec!["0".to_owned(); 13]; 2500]);
    table.rows.extend(folder.table("fast.csv").rows);
    table
        .rows
        .iter_mut()
        .enumerate()
        .for_each(|(sample, row)| row[0] = (sample as f64 / 250.0).to_string());
    folder.write("joined.csv", table.text());

    folder.ok("trend joined.csv --csv trend.csv --session s.ron");
    let trend = folder.table("trend.csv");
    assert_eq!(trend.numbers("time_s"), [0.0, 10.0, 20.0, 30.0, 40.0]);
    assert_eq!(
        (trend.cells("quality")[2], trend.cells("dominant_hz")[2]),
        ("none", "")
    );
    assert!(trend.cells("reasons")[2].contains("flat"));
    let dominant = |window: usize| trend.cells("dominant_hz")[window].parse::<f64>().unwrap();
    for (window, truth) in [(0, 5.0), (1, 5.0), (3, 8.0), (4, 8.0)] {
        assert!(
            (dominant(window) - truth).abs() < 0.6,
            "window {window}: {} Hz",
            dominant(window)
        );
    }
    assert_eq!(
        folder.json("separate joined.csv --from 30 --to 40", 0)["atrial"]["dominant_hz"],
        dominant(3)
    );

    let replay = crate::folder::json_of(
        folder
            .command("replay s.ron --csv again.csv --json")
            .env("RAYON_NUM_THREADS", "1"),
        0,
    );
    assert_eq!(replay["verdict"], "identical");
    assert_eq!(folder.read("again.csv"), folder.read("trend.csv"));
}

#[test]
fn the_digest_leaves_out_what_is_excluded_and_lists_the_episodes() {
    let folder = Folder::new();
    folder.ok("simulate long.edf --duration 90 --rate 100 --no-truth");
    let printed = folder.ok("trend long.edf --exclude 20-60 --csv trend.csv");
    let table = folder.table("trend.csv");
    let cells = table.cells("dominant_hz");
    assert_eq!(cells[2..6], [""; 4]);
    let mut known: Vec<f64> = cells.iter().filter_map(|cell| cell.parse().ok()).collect();
    known.sort_by(f64::total_cmp);
    let digest = format!(
        "f-waves in 100 % of 50 s, in 2 episodes: median {:.1} Hz, spread {:.1} Hz; another 40 s could not be analysed",
        known[2],
        known[3] - known[1]
    );
    assert_says(
        printed,
        &[&digest, "0:00:00  0:00:20  20 s", "0:01:00  0:01:30  30 s"],
    );
}

#[test]
#[ignore = "needs FWAVE_DATA"]
fn the_episodes_of_paroxysmal_af_start_where_its_annotators_marked_them() {
    for record in ["data_101_9", "data_92_19"] {
        let header = data(&format!("cpsc2021/{record}.hea"));
        let marks = fwave::formats::open(&header, &Default::default())
            .unwrap()
            .annotations;
        let onsets: Vec<f64> = marks
            .iter()
            .filter(|mark| mark.text.starts_with("(AF"))
            .map(|mark| mark.onset_s)
            .collect();
        let printed = ended(
            Folder::new().command("trend --csv trend.csv").arg(header),
            0,
        )
        .stdout;
        let printed = String::from_utf8(printed).unwrap();
        let start_s = |line: &str| {
            let parts = line.split_whitespace().nth(1).unwrap().split(':');
            parts.fold(0.0, |sum, part| 60.0 * sum + part.parse::<f64>().unwrap())
        };
        let starts: Vec<f64> = printed.lines().skip(4).map(start_s).collect();
        let is_near = |(start_s, onset_s): (&f64, &f64)| (start_s - onset_s).abs() <= 15.0;
        assert!(
            starts.len() == onsets.len() && starts.iter().zip(&onsets).all(is_near),
            "{onsets:?}: {printed}"
        );
    }
}
