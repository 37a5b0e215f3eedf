"""Layouts of text tables. All values here are synthetic."""

import pytest

from tests.service.ingest.uploads import column, detected, read, refusal, series, times, warnings

WAVES = {"hs": [1.5, 2.25], "tp": [7.0, 8.5]}


@pytest.mark.parametrize(
    "text",
    [
        "hs,tp\n1.5,7\n2.25,8.5",
        "sep=;\nhs;tp\n1,5;7\n2,25;8,5\n",
        "hs\ttp\r1,5\t7\r2,25\t8,5\r",
        "hs   tp\n1,5  7\n2,25 8,5\n",
        "hs\t\ttp\n1.5\t\t7\n2.25\t8.5\n",
        '"hs","tp"\n"1,5","7"\n"2,25","8,5"\n',
        'hs, tp\n"1.5", "7"\n"2.25", "8.5"\n',
        "| hs | tp |\n|----|----|\n| 1.5 | 7 |\n| 2.25 | 8.5 |\n",
        "Waves in 2020,\n,\nhs,tp\n1.5,7\n,\n\n2.25,8.5\n,\n",
        "Depth,25\nSensor,DWR\n\nhs,tp\n1.5,7\n2.25,8.5\n",
        "# hs tp\n1.5 7\n# serviced\n2.25 8.5\n",
        "hs,tp\n# units are SI, always\n1.5,7\n2.25,8.5\n",
        "hs,tp\nm,s\n1.5,7\nhs,tp\nm,s\n2.25,8.5\n",
        "hs (m) tp (s)\n1.5 7\n2.25 8.5\n",
        '"hs\n[m]","tp\n[s]"\n1.5,7\n2.25,8.5\n',
        "hs,tp,\n1.5,7,\n2.25,8.5,\n",
        "hs,tp\n1.5,7,\n2.25,8.5,\n",
        ",hs,tp\n0,1.5,7\n1,2.25,8.5\n",
        '"","hs","tp"\n"1",1.5,7\n"2",2.25,8.5\n',
        '"hs" "tp"\n"1" 1.5 7\n"2" 2.25 8.5\n',
        'hs,note,tp\n1.5,"calm, then\nrough",7\n2.25,a 5" float,8.5\n',
        "hs,tp\n1.5E0,+7\n2.25D0,85e-1\n",
        "hs;tp\n1,5 m;7 s\n2,25 m;8,5 s\n",
        "hs,tp\n1.5,7\n2.25,8.5\nMean,1.875\nEnd of data\n\x1a",
    ],
)
def test_one_table_in_many_layouts(text):
    assert series(read(text)) == WAVES


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(encoding):
    table = read("Höhe (m);Richtung (°)\n1,5;270\n".encode(encoding))
    assert [(c.name, c.unit) for c in table.columns] == [("Höhe", "m"), ("Richtung", "°")]


def test_a_guessed_encoding_is_said_and_can_be_overridden():
    data = "wysokość,b\n1.5,2\n".encode("cp1250")
    assert "encoding_assumed" in warnings(read(data))
    assert read(data, encoding="cp1250").columns[0].name == "wysokość"
    refusal(data, "bad_encoding", encoding="utf-8")
    refusal(data, "bad_option", encoding="rot13")


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("6201045,6201047\n1.5,2.5\n1.25,2\n", ["6201045", "6201047"]),
        ("year,240,260\n1990,11,12\n1991,13,14\n", ["240", "260"]),
        (",240,260\n2020-01-01,11,12\n2020-01-02,13,14\n", ["240", "260"]),
        ("0,1\n1.5,2.5\n1.25,2.75\n", ["0", "1"]),
        ("hs,hs,hs_2\n1,2,3\n", ["hs", "hs_3", "hs_2"]),
        ("Hs (m),Hs (ft)\n1,3.3\n", ["Hs (m)", "Hs (ft)"]),
        ("Hs (buoy 1),Hs (N)\n1,3.3\n", ["Hs (buoy 1)", "Hs (N)"]),
        (",A,,B,\ntime,hs,tp,hs,tp\n2020-01-01,1,2,3,4\n", ["A hs", "A tp", "B hs", "B tp"]),
        ("x,y\n1,5\n2,3\n3,4\n", ["x", "y"]),
        ("h,t\n1.5,5\n2.5,3\n", ["h", "t"]),
        ("model,buoy\n1.5,1.4\n2.5,2.6\n", ["model", "buoy"]),
        ("Wave height  Peak period\n1.5  7\n2.5  8\n", ["Wave height", "Peak period"]),
    ],
)
def test_names(text, names):
    assert list(series(read(text))) == names


def test_a_table_without_a_header_keeps_its_first_row():
    table = read("2,3\n1.5,2.5\n1.25,2\n")
    assert series(table) == {"column_1": [2, 1.5, 1.25], "column_2": [3, 2.5, 2]}
    assert "no_header" in warnings(table)
    assert series(read("1.5 7\n2.25 8.5\n", names=["hs", "tp"])) == WAVES


def test_the_layout_can_be_given():
    text = "hs;tp\n9;9\n1,5;7\n2,25;8,5\n"
    table = read(text, delimiter="semicolon", decimal="comma", header_line=1, first_data_line=3)
    assert series(table) == WAVES
    assert (detected(table)["header_line"], detected(table)["first_data_line"]) == (1, 3)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("hs\n1,5\n2,25\n3\n", [1.5, 2.25, 3]),
        ("p;q\n1.013,5;1\n998,25;2\n", [1013.5, 998.25]),
        ("p;q\n1 013,5;1\n−2,5;2\n", [1013.5, -2.5]),
        ('p,q\n"1,013.5",1\n998,2\n', [1013.5, 998]),
        ('p,q\n"1,013",1.5\n998,2\n', [1013, 998]),
        ("p;q\n1.013;1,5\n998;2\n", [1013, 998]),
        ("time p\n2020-01-01 1,5\n2020-01-02 2,25\n", [1.5, 2.25]),
        ("p q\n1,5 270,5\n2,5 280,5\n", [1.5, 2.5]),
        ("p;q\n1,013;1\n2,500;2\n", [1.013, 2.5]),
        ("p;q\n1.013;1\n2.500;2\n", [1.013, 2.5]),
    ],
)
def test_decimal_marks_and_thousands(text, values):
    assert read(text).columns[0].values.tolist() == values


@pytest.mark.parametrize(
    ("text", "decimal", "values"),
    [
        ("p\tq\n1,013\t1\n2,500\t2\n", "point", [1013, 2500]),
        ("p;q\n1.013;1,5\n2.500;2\n", "comma", [1013, 2500]),
        ("1,5\n2,25\n", "comma", [1.5, 2.25]),
    ],
)
def test_an_ambiguous_number_is_refused_with_the_option_that_settles_it(text, decimal, values):
    assert "`decimal=" in refusal(text, "ambiguous_number")
    assert read(text, decimal=decimal).columns[0].values.tolist() == values


@pytest.mark.parametrize(
    ("text", "code", "line"),
    [
        ("a,b\n1,2\n3,4,5\n6,7\n8,9\n", "ragged_rows", "Line 3"),
        ("a b c\n1.5 2 3\n4 5\n6 7.25 8\n1 2 3\n", "ragged_rows", "Line 3"),
        ("a,b\n1,5,2,5\n3,5,4,5\n", "ragged_rows", "Line 1"),
        ("a,b\n1,2\n\n3,>25\n6,7\n", "bad_number", "line 4"),
        ("a,b\n1,2\n3,4\nb,a\n5,6\n", "several_tables", "Line 4"),
        ("a,b\n" + "1.5,2\n" * 30 + "b,a\n5,6\n", "several_tables", "Line 32"),
        ("a,b\n1.5 m,2\n150 cm,3\n", "mixed_units", "line 3"),
    ],
)
def test_what_cannot_be_placed_is_refused_by_line(text, code, line):
    assert line in refusal(text, code)


def test_bad_rows_can_be_skipped_with_a_warning():
    table = read("a,b\n1,2\n3,4,5\n6,>7\n8,9\n", bad_rows="skip")
    assert series(table) == {"a": [1, 6, 8], "b": [2, None, 9]}
    assert warnings(table) == {"lines_skipped", "unreadable_values"}


def test_words_and_short_rows_become_missing_with_a_warning():
    table = read("a,b\n1.5,offline\n3,4\n5\n6,inf\n7,8\n")
    assert series(table) == {"a": [1.5, 3, 5, 6, 7], "b": [None, 4, None, None, 8]}
    assert warnings(table) == {"unreadable_values", "short_rows"}


def test_a_word_in_the_first_or_last_row_does_not_cost_the_row():
    table = read("a,b\nerr,1\n3,4\n5,6\n7,8\n9,10\nerr,2\n")
    assert series(table) == {"a": [None, 3, 5, 7, 9, None], "b": [1, 4, 6, 8, 10, 2]}


def test_a_fault_far_down_a_long_file_is_found():
    rows = ["1.5,2.5"] * 5000
    rows[4321] = "1.5,2..5"
    assert "line 4323" in refusal("a,b\n" + "\n".join(rows), "bad_number")


def test_fixed_widths_place_the_values_of_a_row_with_blanks():
    rows = ["     a     b     c", "   1.5   2.5   3.5", "   1.5         4.5", "   1.5-999.0   5.5"]
    table = read("\n".join([*rows, rows[1], rows[1]]))
    assert series(table)["b"] == [2.5, None, None, 2.5, 2.5]
    assert series(table)["c"] == [3.5, 4.5, 5.5, 3.5, 3.5]


@pytest.mark.parametrize(
    ("content", "code"),
    [
        ("", "no_data"),
        ("hs,tp\n", "no_table"),
        ("<!DOCTYPE html>\n<p>404</p>", "no_table"),
        ("site,lat,lon\nA,54,3\n", "no_series"),
        (bytes(range(256)), "unknown_format"),
    ],
)
def test_what_is_no_table(content, code):
    refusal(content, code)


def test_labels_text_columns_and_chosen_variables():
    text = "event,who,hs,tp\n007,A,1.5,7\n008,B,2.25,8.5\n"
    table = read(text)
    assert (table.labels.values, series(table)) == (("007", "008"), WAVES)
    assert detected(table)["set_aside"] == [{"name": "who", "reason": "text"}]
    assert list(series(read(text, variables=["tp"], units=["tp=s"]))) == ["tp"]
    assert "event" in series(read(text, label_column="none"))
    assert series(read(text, where=["who=B"]))["hs"] == [2.25]
    refusal(text, "unknown_column", variables=["tp", "hz"])


def test_a_file_can_say_that_it_is_synthetic():
    assert read("# Synthetic storms\nhs\n1.5\n").synthetic
    assert not read("# Not synthetic\nhs\n1.5\n").synthetic


AGENCIES = {
    "numbered legend and a flag for use": (
        "# SITE NAME Testhaven\n# LATITUDE      54.1800\n# LONGITUDE     -7.8900\n"
        "# START DATE/TIME 2020/01/01 06:00:00\n# TIME ZONE HOURS 0\n# NULL VALUE -99.9999\n#\n"
        "# COLUMN 1 Date yyyy/mm/dd\n# COLUMN 2 Time hh:mm:ss\n# COLUMN 3 Sea level (m)\n"
        "# COLUMN 4 Quality control flag\n# COLUMN 5 Use-in-analysis flag (1 = use, 0 = not)\n"
        "#\n# 0 - no quality control\n#\n2020/01/01 06:00:00     1.5000 1 1\n"
        "2020/01/01 07:00:00     8.2000 4 0\n2020/01/01 08:00:00   -99.9999 5 0\n",
        {"Sea level": [1.5, None, None]},
        (54.18, -7.89),
    ),
    "small tables above, notes beside": (
        "Stationsnamn;Stationsnummer;Latitud;Longitud\nTEST;2095;55.5;12.9\n\n"
        "Parameternamn;Beskrivning;Enhet\nHavsvattenstånd;minutvärde;cm\n\n"
        "Datum Tid (UTC);Havsvattenstånd;Kvalitet;;Tidsutsnitt:\n"
        "2020-01-01 06:00:00;15.5;G;;Data från 2020\n2020-01-01 07:00:00;16;G\n"
        "2020-01-01 08:00:00;17;G\n2020-01-01 09:00:00;18;G\n",
        {"Havsvattenstånd": [15.5, 16, 17, 18]},
        (55.5, 12.9),
    ),
    "degrees west and a zone above": (
        "Station_Name,Test Point, B.C.\nLatitude_Decimal_Degrees,49.3\n"
        "Longitude_Decimal_Degrees,123.2\nDatum,CD\nTime_zone,PST\nSLEV=Observed Water Level\n"
        "Obs_date,SLEV(metres)\n2019/12/31 22:00,2.95,\n2019/12/31 23:00,3.34,\n",
        {"SLEV": [2.95, 3.34]},
        (49.3, -123.2),
    ),
    "compact hours and an end mark": (
        "STATIONS_ID;MESS_DATUM;QN_3;   F;   D;eor\n  2115;2020010106;   10;   8.5; 250;eor\n"
        "  2115;2020010107;   10;-999;-999;eor\n",
        {"F": [8.5, None], "D": [250, None]},
        None,
    ),
    "a wave model's table": (
        "%\n% Run:1  Table:P1   version:41.31\n%\n%       Time      Xp      Yp     Hsig\n"
        "%       [ ]       [degr]  [degr]  [m]\n%\n 20200101.060000   3.5   52.5   1.5\n"
        " 20200101.060000   4.0   52.5   1.25\n",
        {"52.5N_3.5E": [1.5], "52.5N_4E": [1.25]},
        (52.5, 3.5),
    ),
    "a row of unit numbers": (
        "Point 1\nTime\tSign. Wave Height\nUnit\t100100\t1000\t0\n"
        "2020-01-01 06:00:00\t1.5\n2020-01-01 07:00:00\t-1E-30\n",
        {"Sign. Wave Height": [1.5, None]},
        None,
    ),
    "Spanish date parts": (
        "LATITUD  : 43.500 N\nLONGITUD :  -8.250 E\n\nHm0 : Altura significante (m)\n\n"
        "  AA MM DD HH   Hm0    Tp\n\n2020  1  1  6   1.5   7.0\n2020  1  1  7 -99.9   8.0\n",
        {"Hm0": [1.5, None], "Tp": [7, 8]},
        (43.5, -8.25),
    ),
    "blanks inside the date": (
        "Valor nulo: -9999.9\nFecha (GMT)\tAltura(m)\n2020 01 01 06\t1.5\n2020 01 01 07\t-9999.9\n",
        {"Altura": [1.5, None]},
        None,
    ),
    "no header, hourly": (
        "2020,1,1,6,1500\n2020,1,1,7,-32767\n2020,1,1,8,1650\n",
        {"column_5": [1500, None, 1650]},
        None,
    ),
    "quoted, with dashes": (
        '"Date","Time (GMT)","Predicted (m)","Verified (m)"\n"2020/01/01","06:00","1.5","-"\n'
        '"2020/01/01","07:00","1.25","1.3"\n',
        {"Predicted": [1.5, 1.25], "Verified": [None, 1.3]},
        None,
    ),
    "a logger's four header rows": (
        '"TOA5","pier","CR1000"\n"TIMESTAMP","RECORD","WL"\n"TS","RN","m"\n"","","Avg"\n'
        '"2020-01-01 06:00:00",0,1.5\n"2020-01-01 07:00:00",1,"NAN"\n',
        {"RECORD": [0, 1], "WL": [1.5, None]},
        None,
    ),
    "a zone in the title, position on each row": (
        "Date/Time (AEST),Hs (m),latitude,longitude\n2020-01-01T16:00,1.5,-26.56,153.18\n"
        "2020-01-01T16:30,-99.9,-26.561,153.18\n",
        {"Hs": [1.5, None]},
        (-26.561, 153.18),
    ),
    "rows of coordinates": (
        "time,A,B\nlat,54°30'N,55\nlon,3°15'W,4\n2020-01-01 06:00,1.5,2.5\n",
        {"A": [1.5], "B": [2.5]},
        (54.5, -3.25),
    ),
}


@pytest.mark.parametrize("layout", AGENCIES)
def test_layouts_that_agencies_use(layout):
    text, expected, place = AGENCIES[layout]
    table = read(text, flags="apply")
    assert series(table) == expected
    assert times(table)[0] == "2020-01-01 06:00"
    site = column(table, next(iter(expected))).site
    assert (site and (site.lat, site.lon)) == place


@pytest.mark.parametrize(
    "text",
    [
        "YYYY MM DD hh mm hs tp\n- - - - - m s\n"
        "2020 01 31 06 00 1.5 7\n2020 01 31 06 10 2.25 8.5\n",
        "Date hs (m) tp (s)\n01/31/2020 6:00 AM 1.5 7\n01/31/2020 6:10 AM 2.25 8.5\n",
    ],
)
def test_units_beside_a_time_that_is_split_by_blanks(text):
    table = read(text)
    assert (series(table), [c.unit for c in table.columns]) == (WAVES, ["m", "s"])


def test_a_row_of_dashes_and_a_total_are_not_data():
    table = read(
        "id,time,hs,tp\n,,-,-\n,UTC,m,s\nA,2020-01-01,1.5,7\nA,2020-01-02,2.25,8.5\nTotal,,3.75,\n"
    )
    assert (series(table), [c.unit for c in table.columns]) == (WAVES, ["m", "s"])


def test_a_stray_byte_does_not_spoil_utf8():
    table = read(b"# \xeb\n" + "Höjd för våg å sjö,b\n1.5,2\n".encode())
    assert table.columns[0].name == "Höjd för våg å sjö"


@pytest.mark.parametrize("filler", ["1", " ", "("])
def test_a_huge_cell_is_refused_without_a_hang(filler):
    refusal(f'a;b\n1;2\n3;4\n5;6\n7;"{filler * 50_000}5.5.5x"\n', "bad_number")
