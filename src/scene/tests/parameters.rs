use super::*;

const PUMP: &str = r#"
Parameter(name: "flow", value: "2 * half", unit: "L/min", range: (0, "20 L/min"), tolerance: "5 %"),
Parameter(name: "half", value: "3 l/min", about: "Half of it"),
Parameter(name: "mezera_čepu", value: 0, range: ("-1 mm", "1 mm"), tolerance: "0.3 mm"),
Parameter(name: "oil", value: "40 °C", tolerance: "5 °C"),
Parameter(name: "discs", value: 16, whole: true),
Parameter(name: "dry", value: false),
Parameter(name: "side", value: "left", choices: ["left", "right"]),
Parameter(name: "bore", value: "1 cm", choices: ["8 mm", "10 mm"]),
Parameter(name: "motors", value: 2, choices: [1, 2]),
"#;

#[test]
fn parameters_describe_themselves() {
    let scene = load(PUMP);
    let texts: Vec<_> = scene
        .parameters
        .iter()
        .map(|parameter| parameter.text.as_str())
        .collect();
    assert_eq!(
        texts,
        [
            "6 L/min", "3 l/min", "0 mm", "40 °C", "16", "false", "left", "10 mm", "2"
        ]
    );
    let tolerance = |name| scene.parameter(name).unwrap().tolerance.unwrap();
    assert_close(tolerance("flow"), 5e-6, "a relative tolerance");
    assert_close(tolerance("oil"), 5.0, "a temperature difference");
    assert_eq!(scene.parameter("motors").unwrap().value, 1.0);
    assert_formulas(
        &scene,
        &[("motors * bore", 0.02), ("side == 'left' and not dry", 1.0)],
    );
    assert_refused(compile(&scene, "side == 'lfet'"), "did you mean `left`?");
}

#[test]
fn the_text_of_a_parameter_sets_it_again() {
    let changes = [
        ("half", "1,25 L/min"),
        ("mezera_čepu", "-0.01in"),
        ("dry", "on"),
        ("side", "Right"),
        ("motors", "1"),
    ];
    let first = load_with(PUMP, &changes).unwrap();
    assert_eq!(first.parameter("flow").unwrap().text, "2.5 L/min");
    let again: Vec<_> = first
        .parameters
        .iter()
        .map(|p| (p.name.as_str(), p.text.as_str()))
        .collect();
    let second = load_with(PUMP, &again).unwrap();
    for (a, b) in first.parameters.iter().zip(&second.parameters) {
        assert_close(b.value, a.value, &a.name);
    }
    assert_formulas(&second, &[("dry and side == 'right' and motors == 1", 1.0)]);
}

#[test]
fn settings_are_checked() {
    for (name, value, expected) in [
        (
            "flwo",
            "1",
            "unknown parameter `flwo`; did you mean `flow`?",
        ),
        ("flow", "2", "as in \"2 L/min\""),
        ("flow", "2 mm", "expected a flow"),
        (
            "flow",
            "21 L/min",
            "`flow` is 21 L/min, outside its range of 0 L/min to 20 L/min",
        ),
        ("half", "flow", "formula cycle"),
        ("discs", "2.5", "must be a whole number"),
        ("discs", "1 rad", "expected a plain number, found an angle"),
        ("discs", "", "the formula ends"),
        ("dry", "2", "true or false"),
        ("side", "rigth", "did you mean `right`?"),
        ("motors", "3", "known: 1, 2"),
    ] {
        assert_refused(load_with(PUMP, &[(name, value)]), expected);
    }
}
