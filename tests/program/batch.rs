use std::fs::File;

use crate::folder::{Folder, assert_says, ended};

fn study() -> Folder {
    let folder = Folder::new();
    folder.write("study/b/broken.edf", "0       not much of a header");
    for (name, hz) in [("c.edf", 8), ("b/a.edf", 5), ("a.edf", 6)] {
        folder.ok(&format!(
            "simulate study/{name} --no-truth --set frequency={hz}"
        ));
    }
    folder
}

#[test]
fn rows_keep_their_order_and_a_bad_file_gets_its_error() {
    let folder = study();
    for _ in 0..2 {
        assert_says(
            folder.fails(
                "batch study --csv study/table.csv --sessions kept --exports study/parts",
                1,
            ),
            &["broken.edf"],
        );
        let table = folder.table("study/table.csv");
        let paths: Vec<String> = table
            .cells("path")
            .iter()
            .map(|path| path.replace('\\', "/"))
            .collect();
        assert_eq!(
            paths,
            [
                "study/a.edf",
                "study/b/a.edf",
                "study/b/broken.edf",
                "study/c.edf"
            ]
        );
        assert_says(table.cells("error")[2], &["broken.edf"]);
        for (row, truth) in [(0, 6.0), (1, 5.0), (3, 8.0)] {
            assert!((table.cells("dominant_hz")[row].parse::<f64>().unwrap() - truth).abs() < 0.6);
            let replay = folder.json(&format!("replay {}", table.cells("session")[row]), 0);
            assert_eq!(replay["exports"][0]["on_disk"], "unchanged");
        }
    }
}

#[test]
fn lists_split_a_study_into_tables_that_join() {
    let folder = study();
    folder.ok("batch study/a.edf study/c.edf study/b/a.edf --csv whole.csv");
    for (list, part) in [
        ("study/a.edf\r\n\r\nstudy/c.edf\r\n", "first.csv"),
        ("study/b/a.edf", "second.csv"),
    ] {
        folder.write("list", list);
        ended(
            folder
                .command(&format!("batch - --csv {part}"))
                .stdin(File::open(folder.path("list")).unwrap()),
            0,
        );
    }
    assert_eq!(
        folder.read("first.csv") + folder.read("second.csv").split_once('\n').unwrap().1,
        folder.read("whole.csv")
    );
}

#[cfg(unix)]
#[test]
fn a_folder_linked_under_two_cohorts_has_its_rows_in_both() {
    let folder = study();
    std::fs::remove_file(folder.path("study/b/broken.edf")).unwrap();
    std::fs::create_dir(folder.path("cohorts")).unwrap();
    for cohort in ["cohorts/men", "cohorts/old"] {
        std::os::unix::fs::symlink("../study/b", folder.path(cohort)).unwrap();
    }
    folder.ok("batch cohorts cohorts/men/a.edf --csv table.csv --sessions kept");
    let first = folder.table("table.csv");
    assert_eq!(
        first.cells("path"),
        ["cohorts/men/a.edf", "cohorts/old/a.edf"]
    );
    let [men, old] = first.cells("session")[..] else {
        panic!("each row has a session");
    };
    assert_ne!(men, old);
    for (cohorts, sessions) in [
        ("cohorts/men cohorts/old", [men, old]),
        ("cohorts/old cohorts/men", [old, men]),
    ] {
        folder.ok(&format!("batch {cohorts} --csv table.csv --sessions kept"));
        assert_eq!(folder.table("table.csv").cells("session"), sessions);
    }
}

#[test]
fn a_session_is_imitated() {
    let folder = study();
    let settings = "--method cfastica --channels I,II,V1,V2 --to 8 --low-pass 30 --cancel-qrst";
    folder.ok(&format!("separate af.edf {settings} --session s.ron"));
    folder.ok("batch study/a.edf --like s.ron --csv imitated.csv");
    folder.ok(&format!("batch study/a.edf {settings} --csv direct.csv"));
    assert_eq!(folder.read("imitated.csv"), folder.read("direct.csv"));
}

#[test]
fn an_interrupted_batch_resumes_only_with_the_same_settings() {
    let folder = study();
    folder.ok("batch study/a.edf study/c.edf --csv whole.csv");
    let interrupt = || {
        // A folder in the table's place stops the batch after its rows and before its table.
        std::fs::create_dir(folder.path("table.csv")).unwrap();
        folder.fails("batch study/a.edf --csv table.csv", 2);
        std::fs::remove_dir(folder.path("table.csv")).unwrap();
        folder.write(
            "table.csv.partial",
            folder.read("table.csv.partial") + "\n[\"cut sho",
        );
    };
    interrupt();
    assert_says(
        folder.fails("batch study/a.edf study/c.edf --csv table.csv", 0),
        &["1 of 2 recordings are already done"],
    );
    assert_eq!(folder.read("table.csv"), folder.read("whole.csv"));
    assert!(!folder.path("table.csv.partial").exists());

    std::fs::remove_file(folder.path("table.csv")).unwrap();
    interrupt();
    folder.ok("batch study/a.edf --method ksp --csv table.csv");
    assert_eq!(folder.table("table.csv").cells("method"), ["ksp"]);
}

#[test]
fn a_resumed_batch_does_again_a_row_whose_files_have_changed() {
    let folder = study();
    let batch = "batch study/a.edf study/c.edf --csv table.csv --sessions saved";
    let spoilers: [&dyn Fn(); 2] = [
        &|| drop(folder.ok("simulate study/a.edf --duration 11 --no-truth")),
        &|| {
            let saved = folder.path("saved").read_dir().unwrap().next().unwrap();
            std::fs::remove_file(saved.unwrap().path()).unwrap();
        },
    ];
    for spoil in spoilers {
        std::fs::create_dir(folder.path("table.csv")).unwrap();
        folder.fails(batch, 2);
        std::fs::remove_dir(folder.path("table.csv")).unwrap();
        spoil();
        assert_says(
            folder.fails(batch, 0),
            &["1 of 2 recordings are already done"],
        );
        assert_eq!(folder.path("saved").read_dir().unwrap().count(), 2);
        std::fs::remove_file(folder.path("table.csv")).unwrap();
    }
}

#[test]
fn a_file_name_stays_text_in_a_spreadsheet() {
    let folder = Folder::new();
    std::fs::rename(folder.path("af.edf"), folder.path("=1+1,x.edf")).unwrap();
    folder.ok("batch =1+1,x.edf --csv table.csv");
    assert_eq!(folder.table("table.csv").cells("path"), ["'=1+1,x.edf"]);
}
