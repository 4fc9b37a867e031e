import gzip
import json
import random
import subprocess

import pytest
from support import NATIVE, ROOT, needs_native, python, run

EXAMPLES, SCAN = ROOT / "examples", ROOT / "build/scan"


def scan(folder, patterns, text, status=0):
    (folder / "patterns").write_bytes(patterns)
    (folder / "text").write_bytes(text)
    return run(SCAN, "patterns", "text", cwd=folder, status=status)


@pytest.mark.parametrize("newline", [b"\n", b"\r\n", b"\r", b" \n\n\t"])
@pytest.mark.parametrize("mark", [b"", b"\xef\xbb\xbf"])
def test_scan_reads_files_as_people_save_them(tmp_path, newline, mark):
    patterns = mark + newline.join([b"0:2 18446744073709551615:1", b"0:3-5000000000", b""])
    text = mark + newline.join([b"0:4294967296 7:0", b"0:4 18446744073709551615:1"])
    assert scan(tmp_path, patterns, text).stdout == "1 0 4294967300\n0 4294967298 4294967301\n"


@pytest.mark.parametrize(
    ("patterns", "text", "message"),
    [
        (b"1:1\r\n\r\n1:x", b"", "patterns:3: expected a length, not 'x'"),
        (b"1:1\n1:0\n", b"", "patterns:2: invalid pattern: pattern 1 is empty"),
        (b"1:1 2:1-2", b"", "patterns:1: a pattern mixes lengths and ranges"),
        (b"1:1", b"2:1\n3", "text:2: expected ':' after the symbol, and the line ends"),
        (b"1:1", b"2:18446744073709551616", "text:1: a number exceeds 2^64-1"),
        (b"1:1", b"2:9223372036854775807\n3:1\n", "text:2: the text decodes to more than 2^63-1 symbols"),
        (b"1:1", "1:1".encode("utf-16"), "text:1: the file is UTF-16 or binary; save it as UTF-8"),
        (b"1:1", gzip.compress(b"1:1"), "text:1: the file is compressed; gunzip it first"),
    ],
)
def test_scan_names_the_file_the_line_and_the_cause(tmp_path, patterns, text, message):
    assert scan(tmp_path, patterns, text, status=1).stderr == message + "\n"


def test_scan_reads_or_refuses_anything(tmp_path):
    dice, pieces = random.Random(1), [b"1:2 ", b"2:1 ", b"3:1-2 ", b"\n", b"\r", b":", b"-", b"\0", b"\xef", b"0"]
    (tmp_path / "good").write_bytes(b"1:1 2:1")
    for _ in range(150):
        garbage, files = b"".join(dice.choices(pieces, k=dice.randrange(8))), dice.sample(["good", "-"], 2)
        done = subprocess.run([SCAN, *files], input=garbage, capture_output=True, cwd=tmp_path, timeout=60)
        assert (done.returncode, done.stderr[:15]) in [(0, b""), (1, b"standard input:")]


def test_alarms_are_raised_while_the_fault_goes_on():
    assert run(ROOT / "build/alarms").stdout.splitlines() == [
        "  179 s  RAISED   overheating, since 120 s",
        "  330 s  cleared  overheating, from 120 to 300 s",
        "  409 s  RAISED   sensor silent, since 400 s",
        "  425 s  cleared  sensor silent, from 400 to 425 s",
    ]


def test_go():
    assert run("go", "run", "./examples/go", cwd=ROOT).stdout == "left open: from 86400000 to 86477900 ms\n"


def test_demo():
    printed = python(EXAMPLES / "python/demo.py").stdout
    assert all(
        words in printed for words in ("double retry", "jam soon", "overheated", "31,536,", "troubled", "incident 3")
    )


@pytest.mark.parametrize(
    ("example", "file", "words"),
    [
        ("sleep", None, "brief waking before REM"),
        ("chromatin", None, "\tisland\n"),
        ("masks", None, "pinhole: "),
        ("infrared", None, "a capture, at 0 us: remote "),
        ("heatwaves", None, "heatwaves at 2 sites"),
        ("glucose", None, "episodes in 2 people"),
        pytest.param("heatwaves", "../jobs/heatwaves.csv.gz", "307 heatwaves at 3 sites", marks=needs_native),
        pytest.param("sleep", "dreem-dodo.csv", "interrupted REM", marks=needs_native),
        pytest.param("chromatin", "E003_chr22_core_K27ac_segments.bed.gz", "\tflanked_promoter\n", marks=needs_native),
        pytest.param("masks", "instances_val2014_100.json", "pinhole: ", marks=needs_native),
        pytest.param("masks", "stuff_examples.json", "speck: ", marks=needs_native),
    ],
)
def test_python(tmp_path, example, file, words):
    assert words in python(EXAMPLES / f"python/{example}.py", *([NATIVE / file] if file else []), cwd=tmp_path).stdout
    assert (tmp_path / "sleep.png").exists() == (example == "sleep")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_bed_to_bed(tmp_path, encoding):
    bed = tmp_path / "states.bed"
    bed.write_bytes(
        "track name=x\r\n\r\n1\t1000\t1200\tE2\r\n1\t1200\t1600\tE1\r\n1\t1600\t1800\tE2\r\n".encode(encoding)
    )
    assert python(EXAMPLES / "python/chromatin.py", bed).stdout == "1\t1000\t1800\tflanked_promoter\n"


@pytest.mark.parametrize("separator", ["\t", ",", ";"])
@pytest.mark.parametrize("top", [[], [["States of E003, 2026"]], [["chrom", "start", "end", "name"], ["", "", "", ""]]])
def test_bed_with_titles_and_spaces_in_names(tmp_path, separator, top):
    rows = [["track1", 1000, 1200, "E2"], ["track1", 1200, 1600, "E1", 0], ["track1", 1600, 1800, "E2"]]
    rows += [["NA", 0, 200, "Weak Enhancer"]]
    (bed := tmp_path / "states.bed").write_text("".join(separator.join(map(str, row)) + "\n" for row in top + rows))
    assert python(EXAMPLES / "python/chromatin.py", bed).stdout == "track1\t1000\t1800\tflanked_promoter\n"


@pytest.mark.parametrize(
    ("example", "text", "message"),
    [
        ("chromatin", "1\t0\t9\tE2\n\n1\tnine\t12\tE1", "line 3: the start 'nine' is not a whole number"),
        ("chromatin", "1\t?\t9\tE2\n1\t9\t12\tE1", "line 1: the start '?' is not a whole number"),
        ("chromatin", "1 0 9 E2\n1 9 12", "line 2: it must have a chromosome"),
        ("chromatin", "# states\n1 0 9 E2\n1 5 12 E1", "line 3: it overlaps the row before it"),
        ("heatwaves", "site,date,excess\na,2026-01-02,1\na,2026-01-01,1\na,2026-01-02,2", "line 4: it overlaps"),
        ("heatwaves", "site,date,excess\na,2026-01,1", "line 2: the date '2026-01' is not written as"),
        ("glucose", "id,time,gl\na,01/02/2026 08:00,90", "line 2: the time '01/02/2026 08:00' is not written as"),
        ("glucose", "id,time,gl\na,2026-01-02 08:00,5.5", "the levels look like mmol/L"),
        ("sleep", "record,state,duration\na,0,5\n,1,2", "line 3: the record is blank"),
        ("sleep", "record,state,duration\na,0,5\na,1,-2", "line 3: the duration '-2' is not a whole number"),
    ],
)
def test_a_stray_value_is_named_with_its_line(tmp_path, example, text, message):
    (file := tmp_path / "data").write_text(text)
    assert python(EXAMPLES / f"python/{example}.py", file, status=1).stderr.startswith(f"{file}: {message}")


def test_a_code_page_is_read_only_if_it_looks_western(tmp_path):
    (file := tmp_path / "data").write_text(
        "record,state,duration\nZo\N{LATIN SMALL LETTER E WITH DIAERESIS},0,5", "cp1252"
    )
    assert (
        "plotted Zo\N{LATIN SMALL LETTER E WITH DIAERESIS} "
        in python(EXAMPLES / "python/sleep.py", file, cwd=tmp_path).stdout
    )
    file.write_text("record,state,duration\n" + "\N{CYRILLIC SMALL LETTER YA}" * 4 + ",0,5", "cp1251")
    assert "line 2: byte 0xff is not UTF-8" in python(EXAMPLES / "python/sleep.py", file, status=1).stderr


def test_a_title_above_the_header(tmp_path):
    csv = tmp_path / "nights.csv"
    csv.write_text("sep=;\nExported nights\n\nRecord;State;Duration\nmonday;3;25\nmonday;0;2\n")
    lines = python(EXAMPLES / "python/sleep.py", csv, cwd=tmp_path).stdout.splitlines()
    assert "waking from deep sleep 1 1" in [" ".join(line.split()) for line in lines]


def test_a_bad_file_gets_one_line(tmp_path):
    (bed := tmp_path / "states.bed").write_text("1\t0\t9\tE2\n1\t5\t12\tE1\n")
    assert (
        python(EXAMPLES / "python/chromatin.py", bed, status=1).stderr
        == f"{bed}: row 1: it overlaps the row before it\n"
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_folder_of_flipper_files(tmp_path, encoding):
    def capture(leader, sent):
        bits = [byte >> place & 1 for byte in sent for place in range(8)]
        return f"type: raw\ndata: 300 700 {leader} 4400 " + " ".join(f"600 {500 + 1100 * bit}" for bit in bits) + " 590"

    def code(protocol, address, command):
        return f"type: parsed\nprotocol: {protocol}\naddress: {address} 00 00\ncommand: {command} 00 00"

    files = {
        "tv.ir": {"Power": code("NEC", "04 00", "08 00"), "Up": code("Samsung32", "07 00", "02 00")},
        "FAN.IR": {"On: 1": code("NECext", "EE 87", "5D A0"), "Off": code("RC5", "01 00", "01 00")},
        "seen.ir": {
            "a": capture(9050, [4, 251, 8, 247]),
            "b": capture(4550, [7, 7, 2, 253]),
            "c": capture(8900, [0xEE, 0x87, 0x5D, 0xA0]),
            "d": capture(9050, [4, 251, 9, 246]),
        },
    }
    for file, signals in files.items():
        text = "Filetype: IR signals file\nVersion: 1\n" + "".join(f"#\n\nname: {n}\n{s}\n" for n, s in signals.items())
        (tmp_path / file).write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert python(EXAMPLES / "python/infrared.py", tmp_path).stdout.splitlines() == [
        "3 codes, 4 captures",
        "seen, a, at 1000 us: tv, Power",
        "seen, b, at 1000 us: tv, Up",
        "seen, c, at 1000 us: FAN, On: 1",
    ]
    (tmp_path / "tv.ir").write_text("name: x\ndata: 1 2 x3")
    done = python(EXAMPLES / "python/infrared.py", tmp_path)
    assert done.stdout.splitlines() == ["1 codes, 4 captures", "seen, c, at 1000 us: FAN, On: 1"]
    assert f"{tmp_path}/tv.ir: line 2: 'x3' is not a whole number of microseconds\n" in done.stderr


def nec(command, address="04 00 00 00", protocol="NEC"):
    return f"name: b{command}\ntype: parsed\nprotocol: {protocol}\naddress: {address}\ncommand: {command:02X} 00\n"


def nec_timings(command):
    bits = [byte >> place & 1 for byte in (4, 251, command, command ^ 255) for place in range(8)]
    return "9000 4500 " + " ".join(f"560 {560 + 1120 * bit}" for bit in bits) + " 560"


def test_a_bad_flipper_signal_is_named_and_costs_no_other(tmp_path):
    bad = [  # the text, which of its lines is blamed, and the cause
        ("a remark\n", 1, "'a remark' is not 'key: value'"),
        ("Model: 12\n", 1, "'Model: 12' is not 'key: value' with a known key"),
        ("name: cut\ntype: parsed\nprotocol: NEC\n", 1, "the signal 'cut' has no data, and no address"),
        ("name: empty\ntype: raw\ndata:\n", 1, "the signal 'empty' has no data"),
        ("name: x\ndata: 500 | 500\n", 2, "'|' is not a whole number"),
        ("name: x\ndata: 500\n500 -500\n", 2, "'-500' is not a whole number"),
        ("command: 09 00 00 00\n", 1, "this command is a signal's second"),
        ("#" + nec(255), 2, "this type is a signal's second, or has no name"),
        (nec(255, address=""), 1, "the signal 'b255' has no data, and no address"),
        (nec(255, address="0x4"), 4, "'0x4' is not bytes"),
        (nec(255, address="04 01 00 00"), 1, "NEC cannot send address 04 01 00 00"),
        (nec(255, address="04", protocol="NECext"), 1, "NECext cannot send address 04 "),
    ]
    for n, (text, _, _) in enumerate(bad):
        (tmp_path / f"{n}.ir").write_text(nec(2 * n) + text + nec(2 * n + 1))
    done = python(EXAMPLES / "python/infrared.py", tmp_path)
    assert done.stdout == f"{2 * len(bad)} codes, 0 captures\n"
    for n, (_, line, cause) in enumerate(bad):
        assert f"{tmp_path}/{n}.ir: line {5 + line}: {cause}" in done.stderr
    assert done.stderr.splitlines()[len(bad) :] == [f"skipped {len(bad)} files, signals or lines that cannot be read"]


def test_irregular_flipper_files_are_read_or_named(tmp_path):
    (tmp_path / "folder.ir").mkdir()
    files = {
        "folder.ir/header.ir": b"Filetype:\nIR signals file\n" + nec(1).encode(),
        "short.ir": nec(2, address="04 # the television").encode(),
        "comment.ir": b"# \xcf\xf3\xeb\xfc\xf2\n" + nec(3).encode(),
        "name.ir": nec(1).encode().replace(b"b1", b"\x8f"),
        "packed.ir.gz": gzip.compress(nec(4).encode()),
        "others.ir": (nec(5, protocol="RC5") + nec(6, protocol="RC5")).encode(),
        "wrapped.ir": ("name: w\n\ndata: " + nec_timings(3).replace(" 1680 ", "\n\n 1680 ", 3) + "\n?").encode(),
        "empty.ir": b"",
        "binary.ir": bytes(range(256)) * 9,
        "cut.ir": gzip.compress(nec(7).encode())[:-9],
    }
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    (tmp_path / "gone.ir").symlink_to("nowhere")
    (tmp_path / "loop").symlink_to(".")
    done = python(EXAMPLES / "python/infrared.py", tmp_path)
    assert done.stdout.splitlines() == ["4 codes, 1 captures", "wrapped, w, at 0 us: comment, b3"]
    assert sorted(done.stderr.replace(f"{tmp_path}/", "").splitlines()) == [
        "binary.ir: no line names a signal",
        "cut.ir: Compressed file ended before the end-of-stream marker was reached",
        "empty.ir: no line names a signal",
        "folder.ir/header.ir: line 2: 'IR signals file' is not 'key: value' with a known key",
        "gone.ir: it is no regular file, or cannot be reached",
        "loop: links to folders are not followed",
        "name.ir: line 1: the name is not UTF-8, and is shown as '\ufffd'",
        "others.ir: line 1: codes of 'RC5' are not searched for (2 in all)",
        "skipped 7 files, signals or lines that cannot be read",
        "wrapped.ir: line 10: '?' is not 'key: value' with a known key",
    ]
    failed = python(EXAMPLES / "python/infrared.py", tmp_path / "short.ir", tmp_path / "absent", status=1)
    assert failed.stderr == f"{tmp_path}/absent: No such file or directory\n"


def test_each_bed_line_is_a_row_or_is_named(tmp_path):
    forms = ["{} {} {} {}", "{}\t{}\t{}\t{}", "{}  {}\t{} {} 0 . 1,2,3,4", "{}, {}, {}, {}", '\ufeff"{}";{};{};"{}"']
    chromosomes = ["chr1", "track", "track-2", "browser.3", "chr5"]
    lines = ["Table 1 of 2026-07-31", "chr1\t?\t?\tE1", "track name=x", "browser position chr1:1-800", "# E003"]
    for n, chromosome in enumerate(chromosomes):
        for k, row in enumerate([(0, 200, "E2"), (200, 600, "E1"), (600, 800, "E2")]):
            lines.append(forms[(n + k) % len(forms)].format(chromosome, *row))
    (bed := tmp_path / "states.bed").write_text("\n".join([*lines, "chr6 0 200 e1"]), "utf-8")
    done = python(EXAMPLES / "python/chromatin.py", bed)
    assert done.stdout.splitlines() == [f"{name}\t0\t800\tflanked_promoter" for name in sorted(chromosomes)]
    assert done.stderr.replace(f"{bed}: ", "").splitlines() == [
        "line 1: skipped as a title: 'Table 1 of 2026-07-31'",
        r"line 2: skipped as a title: 'chr1\t?\t?\tE1'",
        "line 21: the motifs have states such as E1, not 'e1' (1 in all)",
    ]


def test_csv_lines_that_are_not_read_as_rows_are_named(tmp_path):
    lines = ["a,2026-01-01,1", "site,date,excess,excess", 'a,2026-01-02,1,"oops', "a,2026-01-03,1,0"]
    (file := tmp_path / "days.csv").write_text("\n".join(lines))
    assert python(EXAMPLES / "python/heatwaves.py", file).stderr.replace(f"{file}: ", "").splitlines() == [
        "line 1: skipped as a title: 'a,2026-01-01,1'",
        "line 2: only the first column named excess is read",
        "line 3: a quote makes one row of this and all up to line 4; is it closed?",
    ]


def test_annotations_without_runs_are_counted(tmp_path):
    masks = [[[0, 0, 0, 4, 4, 4]], {"size": [2, 2], "counts": [1, 3]}, None]
    (file := tmp_path / "coco.json").write_text(json.dumps([{"segmentation": mask} for mask in masks]))
    done = python(EXAMPLES / "python/masks.py", file)
    assert done.stdout == "1 masks, 2 runs, 4 pixels\n"
    assert done.stderr == f"{file}: skipped 2 of 3 annotations, which have polygons or no mask\n"


def test_a_heatwave_s_whole_row(tmp_path):
    days = [f"a,2026-01-0{day},{excess}" for day, excess in enumerate([-1, 1, 1, 3, 1, 1.5], 1)]
    (file := tmp_path / "days.csv").write_text("\n".join(["site,date,excess", *days]))
    row = python(EXAMPLES / "python/heatwaves.py", file).stdout.splitlines()[-1]
    assert " ".join(row.split()) == "a 2026-01-02 2026-01-07 5 3.00 2026-01-04 1.50 7.50"


def test_glucose_as_a_spreadsheet_saves_it(tmp_path):
    levels = {"00:00": 90, "05:01": 1, "05:09": 66, "09:59": "Low", "15:00": 60, "20:00": "", "25:02": 62}
    rows = [f"a;2026-03-01 08:{time};{level}" for time, level in levels.items()]
    (file := tmp_path / "cgm.csv").write_text("\r\n".join(["ID;Time;GL", *rows[::-1], "", ""]), "utf-16")
    done = python(EXAMPLES / "python/glucose.py", file)
    assert done.stdout.startswith("1 episodes in 1 people")
    assert " ".join(done.stdout.split()[-9:]) == "2026-03-01 08:05:09 2026-03-01 08:33:02 low 23 39 66 57"
    assert done.stderr.replace(f"{file}: ", "").splitlines() == [
        "1 of 7 rows have no level; the first is on line 3",
        "1 of 7 rows give way to another within a minute; the first is on line 7",
    ]
