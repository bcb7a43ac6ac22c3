"""Life data as people write them: each form gives the right times, or is refused with its cause."""

import pytest

from symrel.errors import InputError
from symrel.readers.life_data import read_life_data

PLAIN = {"t": "523 549 1007"}
CENSORED = {"t": "523 1007 3000+"}
DECIMAL = {"t": "523.5 549 1007.25"}
TWO = {"pump": "523 549 1007", "servo": "313 321"}


def read(path, series=None):
    return {
        data.name: " ".join([*(f"{float(x):g}" for x in data.failures), *(f"{x}+" for x in data.survivals)])
        for data in read_life_data(path, series)
    }


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("523 549 1007", PLAIN),
        ("523,549,1007", PLAIN),
        ("523;549;1007", PLAIN),
        ("[523, 549, 1007]", PLAIN),
        ("Time, h\n523,5\n549,0\n1007,25", DECIMAL),
        ("Pump failure times\n523 549 1007", PLAIN),
        ("Test 3, pumps\n\nhours\n523\n549\n1,007\nSource: log of 2014", PLAIN),
        ("523\n549\n1 007", PLAIN),
        ("523 h\n549 h\n1007 hours", PLAIN),
        ("523\n549\n1.007×10³", PLAIN),
        ("id,time (h)\n1,523\n2,549\n3,1007", PLAIN),
        ("id time\n1 523\n2 549\n3 1007", PLAIN),
        ("#,hours\n1,523\n2,549\n3,1007", PLAIN),
        ("Lfd.;Zeit [h]\n1;523\n2;549\n3;1007", PLAIN),
        (",hours\n0,523\n1,549\n2,1007", PLAIN),
        ("Tag,TTF\nA-17,523\nB-2,549\nB-9,1007", PLAIN),
        ("date,hours\n2024-01-05,523\n2024-02-05,549\n2024-03-05,1007", PLAIN),
        ("time,unit\n523,h\n549,h\n1007,h", PLAIN),
        ("No.,time,No.,time\n1,523,3,1007\n2,549,,", {"t": "523 1007 549"}),
        ("hours,cause\n523,seal\n549,seal\n1007,shaft", PLAIN),
        ("523, 549, 571,\n312, 1,007", {"t": "523 549 571 312 1007"}),
        ("12 25 31\n44 58 60\n71", {"t": "12 25 31 44 58 60 71"}),
        ("523\n1,000\n3,000", {"t": "523 1000 3000"}),
        ("523,5\n549\n1007,25", DECIMAL),
        ("Stunden\n523,5\n549,0\n1.007,25", DECIMAL),
        ("523,5; 549; 1007,25", DECIMAL),
        ("523,5 549,0 1007,25", DECIMAL),
        ("523,5;F\n549,0;F\n1007,25;F", DECIMAL),
        ("523,5  F\n549,0  F\n1007,25 F", DECIMAL),
        ("F,523\nF,1007\nS,3000", CENSORED),
        ("523 F\n1007 F\n3000 S", CENSORED),
        ("523, F\n1,007, F\n3,000, S", CENSORED),
        ("523\n1007\n>3000", CENSORED),
        ("523\n1007\n3000⁺", CENSORED),
        ("523,\n1007,\n3000,+", CENSORED),
        ("time,Failed?\n523,TRUE\n1007,TRUE\n3000,FALSE", CENSORED),
        ("time,status (1 = censored)\n523,0\n1007,0\n3000,1", CENSORED),
        ("time,status\n(h),\n523,F\n1007,F\n3000,S\nF = failed, S = suspended", CENSORED),
        ("Failures,Suspensions\n523,3000\n1007,", CENSORED),
        ("failed: 523, 1007\nsuspended: 3000, 3000", {"t": "523 1007 3000+ 3000+"}),
        ("time,status,qty\n523,F,2\n3000,S,1", {"t": "523 523 3000+"}),
        ("pump (h),servo (h)\n523,313\n549,321\n1007,-", TWO),
        ("pump,servo\nh,h\n523,313\n549,321\n1007,", TWO),
        ("servo  pump\n313    523\n321    549\n       1007", TWO),
        ("pump,status,servo,status\n523,F,313,F\n549,F,321,F\n1007,F,,", TWO),
        ("unit,hours\npump,523\nPump,549\nservo,313\npump,1007\nservo,321", TWO),
        ("pump,523,549,1007\nservo,313,321", TWO),
        ("part,hours\npump,523,549,1007\nservo,313,321", TWO),
        ("pump 523 549 1007\nservo 313 321", TWO),
        ("pump: 523, 549, 1,007\nservo: 313, 321", TWO),
        ("<표 1> 고장시간\n\n부품명\t고장시간(hour)\npump\t523, 549, 1,007\nservo\t313, 321", TWO),
        ("| pump | servo |\n|--|--|\n| 523 | 313 |\n| 549 | 321 |\n| 1,007 | |", TWO),
        (r"\begin{tabular}{r} $t$ (h)\\ 523\\ 1{,}007\\ $3\,000^{+}$ \end{tabular}", CENSORED),
    ],
)
def test_forms(write, text, expected):
    assert read(write("t.txt", text)) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,52\n2,75\n3,130", "no headings"),
        ("1 523\n2 549\n3 571", "no headings"),
        ("523 549\n571 574", "no headings"),
        ("523\t2\n549\t5\n571\t3", "no headings"),
        ("17,523,80\n21,549,80\n35,571,100", "no headings"),
        ("523,1\n549,0\n571,1", "who failed"),
        ("time,censor\n523,1\n549,0\n571,1", "who failed"),
        ("time,state\n523,1\n549,0\n571,1", "who failed"),
        ("time,status\n523,1\n549,2\n571,1", ":3: '2' does not say"),
        ("time,remark\n523,broke\n549,broke\n900,still running\n900,still running", "did not fail"),
        ("time,note\n523,\n549,\n900,not failed", "did not fail"),
        ("time,mode\n523,seal\n549,seal\n900,", "did not fail"),
        ("time,status\n523,F\n549,F\n900+,F", ":4: the row says both"),
        ("time,temperature\n523,80\n549,80\n200,120", "temperature may hold times or something else"),
        ("time,n\n523,2\n549,1\n571,5", "Head it id or count"),
        ("time,failures,suspensions\n100,2,0\n200,3,4", "may hold"),
        ("time,outcome\n523,broke\n549,cracked\n600,intact", "'broke' does not say"),
        ("time,code\n523,X\n549,X\n600,R\n700,R", "Head it series, status or note"),
        ("F,523\nF,549\nR,600\nR,700", "Head it series, status or note"),
        ("time,note\n523,\n549,\n600,censored\n700+,", "did not fail"),
        ("52x, 549, 571, 600", "52x is not a time"),
        ("523, 549, 57l, 600", "57l is not a time"),
        ("Pump, left\n523,5\n549,25", "one column with decimal commas, or two"),
        ("3,52\n7,75\n9,130", "no headings"),
        ("start,end\n100,200\n150,400", "intervals"),
        ("hours,cycles\n100,2000\n150,4000", "Keep one"),
        ("id,hours\n1,523\n1,549\n2,571", "repeats a value"),
        ("id,hours\n1,523\n2,549\nMean,536", ":4: the row Mean is a summary"),
        ("id,hours\n1,523\n2,\n3,571", ":3: a time is missing"),
        ("part,hours\npump,523\n,549\npump,571", ":3: the row has no name"),
        ("part,hours\npump,523\npump,1,167\npump,571", "column 3"),
        ("pump,523,549,1,007", "007 may be"),
        ("pump 523, 549, 571, 574", "Put a colon"),
        ("2024-01-05\n2024-02-11\n2024-03-02", "dates"),
        ("failed on\n05.01.2024\n11.02.2024", "dates"),
        ("523:30\n549:15", "times of day"),
        ("523\n549\n1/2/2024", ":3: 1/2/2024 is a date"),
        ("52x\n549\n571", ":1: 52x is not a time"),
        ("523\n549\n571¹", "is not a time"),
        ("523\n#N/A\n571", ":2: #N/A is not a time"),
        ("523 h\n549 h\n30 days", "mixed"),
        ("523\n549\n1.007\n2.484", ":3: 1.007 may have decimals or a thousands separator"),
        ("2\n1,250\n3,125\n4", "1,250 may have decimals"),
        ("1,957\n2,064\n2,183", "decimal comma or a thousands separator"),
        (
            'hours,note\n523,a\n549,a\n571,"big\n574,b',
            ":4: cannot be read as a table: a quote is never closed",
        ),
    ],
)
def test_doubtful_files_are_refused(write, text, message):
    with pytest.raises(InputError) as caught:
        print(read(write("t.txt", text)))
    assert message in str(caught.value)


def test_a_series_is_chosen_in_any_case(write):
    assert read(write("t.csv", "Pump,Servo\n523,313\n549,321"), "servo") == {"Servo": "313 321"}
