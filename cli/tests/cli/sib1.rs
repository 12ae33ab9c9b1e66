//! SIB1 as the stacks log it.

use serde_json::{Value, json};

use crate::{Folder, assert_warns, column, setting};

const JSON: &str = include_str!("../cases/sib1.json");
const XML: &str = include_str!("../cases/sib1.xml");

fn plan(text: impl AsRef<[u8]>) -> Value {
    let folder = Folder::new();
    folder.write("gnb.log", text);
    folder.json("nrprach plan -c gnb.log")
}

fn figures(plan: &Value) -> Value {
    let roots = plan["roots"].as_array().unwrap();
    json!([plan["format"], plan["scs_hz"], plan["n_cs"], roots.len(), roots[0], plan["warnings"]])
}

#[test]
fn both_notations_give_their_cells() {
    let ocudu = plan(JSON);
    assert_eq!(figures(&ocudu), json!(["B4", 30_000, 46, 22, 138, []]));
    let place =
        ["slot", "first_prb", "first_subcarrier"].map(|key| column(&ocudu["occasions"], key));
    assert_eq!(json!(place), json!([[19], [6], [-232.0]]));
    assert_eq!(setting(&ocudu, "zcz")["source"], "zeroCorrelationZoneConfig in gnb.log, line 56");
    assert_eq!(setting(&ocudu, "uplink-hz")["value"], 3_480_420_000u64);

    let oai = plan(XML);
    assert_eq!(figures(&oai), json!(["A2", 30_000, 27, 13, 123, []]));
    let place = ["frame", "slot", "symbol", "first_prb"].map(|key| column(&oai["occasions"], key));
    assert_eq!(
        json!(place),
        json!([vec![1; 6], vec![19; 6], [0, 0, 4, 4, 8, 8], [6, 18, 6, 18, 6, 18]])
    );
    assert_eq!(setting(&oai, "zcz")["source"], "zeroCorrelationZoneConfig in gnb.log, line 50");
    assert_eq!(column(&oai["responses"], "window_end_slot"), json!(vec![10; 6]));
}

#[test]
fn a_log_gives_what_the_bare_message_does() {
    let other = "2026-01-01T10:00:00.123 [DU-MNG  ] [I] Cell {0} <ready> \"go\": [1\n";
    for text in [JSON, XML] {
        let lines = |edit: &dyn Fn(usize, &str) -> String| -> String {
            text.lines().enumerate().map(|(n, line)| edit(n, line) + "\n").collect()
        };
        let logs = [
            format!("{other}[I] SIB1 cell=0: {text}    0000: 74 81 01\n{other}{text}{other}"),
            format!("{}{text}", other.repeat(30_000)),
            lines(&|n, line| format!("Jan 01 10:00:{n} host gnb[{n}]: {line}")),
            lines(&|_, line| format!("\u{1b}[36mgnb  |\u{1b}[0m {line}")),
            lines(&|n, line| format!("{line}\n\u{1b}[0m[NR_MAC]   Frame.Slot {n}.0")),
            lines(&|n, line| format!("12:00:{n} {line}\n12:00:{n} [PHY] RU 0 rf device ready")),
            format!("[RRC] [D] Content: {} (98 B)", text.split_whitespace().collect::<String>()),
            lines(&|_, line| line.trim().into()).replace('\n', "\r"),
        ];
        let wide = format!("\u{feff}{}", logs[0].replace('\n', "\r\n"));
        let wide: Vec<u8> = wide.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let expected = plan(text);
        for (n, log) in logs.map(String::into_bytes).into_iter().chain([wide]).enumerate() {
            let found = plan(log);
            for key in ["preambles", "occasions", "responses", "warnings"] {
                assert_eq!(found[key], expected[key], "{key} of log {n}");
            }
        }
    }
    let valid = JSON.replace("{\n          {", "{\n \"setup\": {");
    assert!(serde_json::from_str::<Value>(&valid).is_ok());
    assert_eq!(plan(valid)["occasions"], plan(JSON)["occasions"]);
}

#[test]
fn a_message_may_be_laid_out_in_any_way() {
    let expected = plan(JSON);
    let own = &JSON[JSON.find("\"servingCellConfigCommon").unwrap()..];
    let others = "\"servingCellConfigCommon\": true\n\"old-servingCellConfigCommon\": {}\n";
    for text in [
        own.into(),
        JSON.replace(": ", ":\n"),
        // What comes before the name is a part of the message here, and no collector's prefix.
        format!("{{ {own}"),
        format!("}}, {own}"),
        format!("{others}{JSON}"),
    ] {
        let found = plan(&text);
        for key in ["preambles", "occasions", "warnings"] {
            assert_eq!(found[key], expected[key], "{key} of {text}");
        }
    }
}

#[test]
fn messages_that_differ_are_cells_and_a_broken_one_is_named() {
    let folder = Folder::new();
    let second = JSON.replace("\"l139\": 1", "\"l139\": 20");
    folder.write("a.log", format!("{JSON}{JSON}{second}{}", &JSON[..900]));
    let first = folder.json("nrprach plan -c a.log");
    for warning in ["first of 2 cells", "(cell 1 of a.log): u = ", "that SIB1 is left out"] {
        assert_warns(&first, warning);
    }
    assert_eq!(setting(&folder.json("nrprach plan -c a.log --cell 1"), "root-index")["value"], 20);

    let deep = format!("\"uplinkConfigCommon\": {}", "[".repeat(9000));
    for (text, cause) in [
        (JSON.lines().take(60).collect::<Vec<_>>().join("\n"), "line 60: SIB1 is cut short"),
        (XML.lines().take(60).collect::<Vec<_>>().join("\n"), "line 60: SIB1 is cut short"),
        (XML.replace("</l139>", "</l839>"), "line 61: SIB1 is not valid XML"),
        (
            JSON.replace("\"one\",", "\"three\","),
            "line 54: msg1-FDM is \"three\", but must be one of",
        ),
        (JSON.replace("\"l139\": 1", "\"l139\": 138"), "must be a whole number from 0 to 137"),
        (XML.replace("zeroCorrelation", "zeroCorelation"), "has no zeroCorrelationZoneConfig"),
        (XML.replace("rach-ConfigCommon", "other"), "has no rach-ConfigCommon"),
        (JSON.replace("\"uplinkConfigCommon\":", &deep), "limit of 32 levels"),
        (JSON.replace("\"uplinkConfigCommon\":", &deep.replace('[', "{")), "limit of 32 levels"),
        (XML.replace("<pattern1>", &"<a>".repeat(9000)), "limit of 32 levels"),
    ] {
        folder.write("a.log", text);
        folder.refuses("nrprach plan -c a.log", cause);
    }
}

#[test]
fn later_fields_override_and_the_unused_are_named() {
    let after = |text: &str, anchor: &str, more: &str| {
        plan(text.replace(anchor, &format!("{anchor}{more}")))
    };
    let period = "<ext1><dl-UL-TransmissionPeriodicity-v1530><ms4/></dl-UL-TransmissionPeriodicity-v1530></ext1>";
    let short = after(&XML.replace("Slots>7", "Slots>1"), "</nrofUplinkSymbols>", period);
    assert_eq!(setting(&short, "tdd")["value"], "4 ms, DL 1+6, UL 2+4");
    let window = after(JSON, "\"sl10\"", ", \"ra-ResponseWindow-v1610\": \"sl60\"");
    assert_eq!(setting(&window, "response-window")["value"], 60);
    let wide = JSON
        .replace("Start\": 6", "Start\": 0")
        .replace("\"msg1-SubcarrierSpacing\": \"kHz30\",", "");
    let wide = after(&wide, "\"sf48\",", "\"prach-RootSequenceIndex-r16\": {\"l1151\": 900},");
    assert_eq!(json!([wide["length"], wide["scs_hz"]]), json!([1151, 15_000]));

    let widest =
        ", {\"offsetToCarrier\": 1, \"subcarrierSpacing\": \"kHz60\", \"carrierBandwidth\": 24}";
    let both = after(JSON, "\"carrierBandwidth\": 51\n          }", widest);
    assert_eq!(both["occasions"][0]["first_subcarrier"], 6.0 * 12.0 + 2.0 - 13.0 * 24.0);

    let features = after(JSON, "\"sf48\",", "\"featureCombinationPreamblesList-r17\": [],");
    assert_warns(&features, "line 65: featureCombinationPreamblesList-r17 is not used");
    let shifted = after(JSON, "631416,", "\"frequencyShift7p5khz\": \"true\",");
    assert_eq!(setting(&shifted, "uplink-shift-hz")["value"], 7500);
    let other =
        after(XML, "</uplinkConfigCommon>", "<supplementaryUplink><a>1</a></supplementaryUplink>");
    assert_warns(&other, "supplementaryUplink is not used");
}

#[test]
fn the_window_opens_in_the_search_space_for_responses() {
    let json = |period: &str| {
        let pdcch = format!(
            "\"pdcch-ConfigCommon\": {{{{\"commonSearchSpaceList\": [{{\"searchSpaceId\": 2}}, \
             {{\"searchSpaceId\": 1, \"monitoringSlotPeriodicityAndOffset\": {{{period}}}, \
             \"monitoringSymbolsWithinSlot\": \"00100000000000\"}}], \"ra-SearchSpace\": 1}}}},"
        );
        JSON.replace("\"initialDownlinkBWP\": {", &format!("\"initialDownlinkBWP\": {{{pdcch}"))
    };
    let xml = |period: &str| {
        let pdcch = format!(
            "<pdcch-ConfigCommon><setup><commonSearchSpaceList><SearchSpace><searchSpaceId>1\
             </searchSpaceId><monitoringSlotPeriodicityAndOffset>{period}\
             </monitoringSlotPeriodicityAndOffset><monitoringSymbolsWithinSlot>\n01000000000000\n\
             </monitoringSymbolsWithinSlot></SearchSpace></commonSearchSpaceList><ra-SearchSpace>1\
             </ra-SearchSpace></setup></pdcch-ConfigCommon>"
        );
        XML.replace("<initialDownlinkBWP>", &format!("<initialDownlinkBWP>{pdcch}"))
    };
    for (text, opening) in [
        (json(""), [1, 0, 2]),
        (json("\"sl5\": 3"), [1, 3, 2]),
        (xml("<sl1></sl1>"), [2, 0, 1]),
        (xml("<sl4>2</sl4>"), [2, 2, 1]),
    ] {
        let plan = plan(text);
        let found =
            ["window_frame", "window_slot", "window_symbol"].map(|key| &plan["responses"][0][key]);
        assert_eq!((json!(found), &plan["warnings"]), (json!(opening), &json!([])));
    }
}

#[test]
fn the_window_waits_until_the_search_spaces_own_coreset_fits() {
    // Slots 6 to 10 are searched at symbol 8, and the uplink lasts from symbol 10 of slot 6 to slot 9.
    for (coreset, symbols, slot) in [(1, 2, 6), (1, 3, 10), (0, 3, 6)] {
        let start = "\"initialDownlinkBWP\": {";
        let pdcch = format!(
            "{start}\"pdcch-ConfigCommon\": {{{{\"commonControlResourceSet\": \
             {{\"controlResourceSetId\": 1, \"duration\": {symbols}}}, \"commonSearchSpaceList\": \
             [{{\"searchSpaceId\": 1, \"controlResourceSetId\": {coreset}, \"duration\": 5, \
             \"monitoringSlotPeriodicityAndOffset\": {{\"sl20\": 6}}, \
             \"monitoringSymbolsWithinSlot\": \"00000000100000\"}}], \"ra-SearchSpace\": 1}}}},"
        );
        let plan = plan(JSON.replace(start, &pdcch).replace("Symbols\": 0", "Symbols\": 4"));
        let found = ["window_slot", "window_symbol"].map(|key| &plan["responses"][0][key]);
        assert_eq!(json!(found), json!([slot, 8]), "CORESET {coreset}, {symbols} symbols");
    }
}

#[test]
fn a_configuration_gives_the_uplink_frequency_only_if_sib1_lacks_it() {
    let folder = Folder::new();
    folder.write("a.yml", "cell_cfg: {band: 78, dl_arfcn: 640000}");
    let without = JSON.replace("\"absoluteFrequencyPointA\": 631416,", "");
    for (text, hz) in [(JSON, 3_480_420_000u64), (&without, 3_600_000_000)] {
        folder.write("a.log", text);
        let plan = folder.json("nrprach plan -c a.log -c a.yml");
        assert_eq!(setting(&plan, "uplink-hz")["value"], hz);
    }
}

#[test]
fn beside_sib1_a_configuration_gives_the_radio() {
    let folder = Folder::new();
    folder.write("a.log", JSON);
    folder.write(
        "a.yml",
        "cell_cfg:\n  band: 78\n  prach: {ports: [0, 1]}\nru_sdr: {srate: 23.04}\n",
    );
    let plan = folder.json("nrprach plan -c a.log -c a.yml --zcz 3");
    let values =
        ["freq-start", "zcz", "antennas", "sample-rate"].map(|name| &setting(&plan, name)["value"]);
    assert_eq!(json!(values), json!([6, 3, 2, 23_040_000]));
}
