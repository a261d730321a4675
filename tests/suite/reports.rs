//! `mechtwin run --report`, as text and in a real browser.

use std::path::Path;
use std::process::Command;

use super::{mechtwin, stderr, stdout};

const HOSTILE: &str =
    "</title></svg><script>document.title='owned'</script><img src=x onerror='1'>&amp;";

/// Every text that a scene can put in a report is `@`.
const RIG: &str = r#"Scene(format: 1, title: "@", about: "@", items: [
    Parameter(name: "pull", value: "2 kN", about: "@"),
    Parameter(name: "side", value: "@", choices: ["@"]),
    Part(name: "rod", label: "@", mass: "1 kg", joint: Slide(axis: X, range: (0, "1 mm")), shape: Box(unit: "mm", x: 50, y: 5, z: 5)),
    Signal(name: "load", unit: "N", value: "pull * min(time / 0.1 s, 2 - time / 0.1 s)"),
    Let({"area": "10 mm * 10 mm"}),
    Check(id: "stress", about: "@", label: "@", value: "load / area", unit: "MPa", limit: "16 MPa", part: "rod"),
    Alarm(name: "late", on: "time > 50 ms", message: "@"),
    Sequence(name: "@", steps: [Step(name: "@", lane: "@", wait: "0.1 s"), Step(name: "rest", lane: "b", wait: "0.1 s")]),
    View(name: "@", about: "@"),
    Plot(title: "@", signals: {"@": "load"}),
])"#;

fn report(folder: &Path, arguments: &[&str], status: i32) -> String {
    let path = folder.join("report.html");
    let output = mechtwin(&[&["run", "--report", path.to_str().unwrap()], arguments].concat());
    assert_eq!(output.status.code(), Some(status), "{}", stderr(&output));
    std::fs::read_to_string(path).unwrap()
}

fn hostile_report(folder: &Path) -> String {
    let scene = folder.join("rig.ron");
    std::fs::write(&scene, RIG.replace('@', HOSTILE)).unwrap();
    report(folder, &[scene.to_str().unwrap()], 1)
}

#[test]
fn a_live_check_is_worked_out_at_its_worst_moment() {
    let html = hostile_report(tempfile::tempdir().unwrap().path());
    for expected in [
        "FAILED",
        "load / area",
        "2 kN / 100 mm²",
        "20 MPa",
        " at 0.100 s",
        "at most 16 MPa",
        "-4 MPa",
        "safety factor 0.8",
    ] {
        assert!(html.contains(expected), "{expected}");
    }
}

#[test]
fn a_scenes_text_stays_text() {
    let html = hostile_report(tempfile::tempdir().unwrap().path());
    assert!(!html.contains("<script") && !html.contains("<img src=x"));
    assert!(
        html.matches("&lt;/title&gt;&lt;/svg&gt;&lt;script&gt;")
            .count()
            > 15
    );
}

#[test]
fn the_report_has_every_section_and_needs_no_other_file() {
    let html = report(
        tempfile::tempdir().unwrap().path(),
        &[
            "spindle-clamp",
            "--set",
            "friction=0.11",
            "--stress",
            "none",
        ],
        0,
    );
    for section in [
        "Timing",
        "Plots",
        "Events",
        "Checks",
        "Parameters",
        "Workings",
    ] {
        assert!(html.contains(&format!("<h2>{section}</h2>")), "{section}");
    }
    for expected in [
        "PASSED",
        "0.11 (set)",
        "Gantt chart",
        "place_3_pressure",
        "<polyline",
    ] {
        assert!(html.contains(expected), "{expected}");
    }
    assert!(
        html.split(" src=\"")
            .skip(1)
            .all(|rest| rest.starts_with("data:image/png;base64,"))
    );
    assert!(
        html.split(" href=\"")
            .skip(1)
            .all(|rest| rest.starts_with('#'))
    );
}

/// Reads the laid-out report from a frame of the given width. The report itself runs no script.
const PROBE: &str = r#"<!doctype html><meta charset="utf-8"><pre id="found"></pre>
<iframe width="WIDTH" height="800" srcdoc="REPORT"></iframe>
<script>onload = () => {
    const page = frames[0].document, all = (selector) => [...page.querySelectorAll(selector)];
    const sticksOut = (text) => {
        const [a, b] = [text, text.ownerSVGElement].map((element) => element.getBoundingClientRect());
        return a.width > 0 && (a.left < b.left - 1 || a.right > b.right + 1);
    };
    found.textContent = JSON.stringify({
        heading: page.querySelector("h1").textContent,
        titleIsHeading: page.title === page.querySelector("h1").textContent,
        scripts: all("script, [onerror]").length,
        pictures: all("img").filter((image) => image.naturalWidth > 0).length,
        brokenPictures: all("img").filter((image) => image.naturalWidth === 0).length,
        curves: all("polyline").filter((line) => line.getTotalLength() > 100).length,
        brokenLinks: all("a").filter((link) => !page.querySelector(link.getAttribute("href"))).length,
        clippedTexts: all("svg text").filter(sticksOut).length,
        tooWide: page.documentElement.scrollWidth > page.documentElement.clientWidth,
    });
};</script>"#;

fn chromium(page: &Path, action: &str) -> String {
    let names = ["chromium", "chromium-browser", "google-chrome"];
    let is_installed = |name: &&str| Command::new(name).arg("--version").output().is_ok();
    let mut command = Command::new(
        names
            .into_iter()
            .find(is_installed)
            .expect("Chromium is not on PATH"),
    );
    command.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-sync",
    ]);
    command.args([
        "--disable-background-networking",
        "--disable-component-update",
    ]);
    // Chromium refuses to start its sandbox as root.
    if Command::new("id")
        .arg("-u")
        .output()
        .is_ok_and(|id| stdout(&id).trim() == "0")
    {
        command.arg("--no-sandbox");
    }
    let profile = tempfile::tempdir().unwrap();
    command.arg(format!("--user-data-dir={}", profile.path().display()));
    let output = command.arg(action).arg(page).output().unwrap();
    assert!(output.status.success(), "{}", stderr(&output));
    stdout(&output)
}

fn probe(folder: &Path, report: &str, width: u32) -> serde_json::Value {
    let quoted = report.replace('&', "&amp;").replace('"', "&quot;");
    let path = folder.join("probe.html");
    std::fs::write(
        &path,
        PROBE
            .replace("WIDTH", &width.to_string())
            .replace("REPORT", &quoted),
    )
    .unwrap();
    let dom = chromium(&path, "--dump-dom");
    let (_, found) = dom.split_once("<pre id=\"found\">").unwrap();
    let found = found.split_once("</pre>").unwrap().0;
    serde_json::from_str(
        &found
            .replace("&lt;", "<")
            .replace("&gt;", ">")
            .replace("&amp;", "&"),
    )
    .unwrap()
}

#[test]
#[ignore = "needs Chromium on PATH"]
fn a_browser_shows_and_prints_the_report() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let hostile = probe(folder, &hostile_report(folder), 400);
    assert_eq!(hostile["heading"], HOSTILE);
    let spindle = probe(
        folder,
        &report(
            folder,
            &["spindle-clamp", "--fault", "stone-jam", "--stress", "none"],
            1,
        ),
        1200,
    );
    for found in [hostile, spindle] {
        assert!(
            found["titleIsHeading"] == true && found["tooWide"] == false,
            "{found}"
        );
        for count in ["scripts", "brokenPictures", "brokenLinks", "clippedTexts"] {
            assert_eq!(found[count], 0, "{found}");
        }
        assert!(
            found["pictures"].as_u64() >= Some(2) && found["curves"].as_u64() >= Some(1),
            "{found}"
        );
    }

    let pdf = folder.join("report.pdf");
    chromium(
        &folder.join("report.html"),
        &format!("--print-to-pdf={}", pdf.display()),
    );
    let pages = String::from_utf8_lossy(&std::fs::read(pdf).unwrap())
        .matches("/Type /Page\n")
        .count();
    assert!((4..60).contains(&pages), "{pages} pages");
}
