"""What a column's name says it is, in the languages of the agencies whose files we meet.

Each pattern is matched whole against `plain_words(name)`. A name is only a hint: whoever uses one
also checks that the values fit.
"""

import re
import unicodedata
from functools import lru_cache


@lru_cache(maxsize=4096)
def plain_words(name: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name.replace("ø", "o"))
    letters = unicodedata.normalize("NFKD", spaced.casefold())
    unaccented = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", unaccented))


_ZONE = r"( (utc|gmt|ut|z|local|lst))?"
YEAR = re.compile(rf"(year|yyyy|yr|jaar|jahr|ano|anno|annee|aar|ar|aaaa|jjjj){_ZONE}")
MONTH = re.compile(rf"(month|mon|mth|mnth|maand|monat|mes|mese|mois|manad|maned|mnd){_ZONE}")
DAY = re.compile(rf"(day|dag|tag|dia|jour|giorno){_ZONE}")
HOUR = re.compile(rf"(hour|hours|hr|hh|hh24|uur|stunde|std|hora|heure|ora|timme){_ZONE}")
MINUTE = re.compile(rf"(minute|minutes|minuut|minuto|minut){_ZONE}")
SECOND = re.compile(r"second|seconds|sec|ss|sekunde|seconde")
DAY_OF_YEAR = re.compile(r"doy|day of year|dayofyear|yday|jday|julian day|yearday|year day")
# These mean a part of the date only beside the other parts: DD is also a wind direction.
SHORT_YEAR = re.compile(r"yy|y|aa|jj|an")
SHORT_MONTH = re.compile(r"mm( \d)?|mo|m|mn")
SHORT_DAY = re.compile(r"dd|dy|d|da|tt|jj")
SHORT_HOUR = re.compile(r"h|time|tid|utc")
SHORT_MINUTE = re.compile(r"mm( \d)?|mn|mi|min|m|nn")

_DAY_FIRST_WORDS = r"\w*datum\w*|fecha|dato|zeit\w*|\w*tijd|heure|hora|tid|tidspunkt"
DAY_FIRST_LANGUAGE = re.compile(rf"(.* )?({_DAY_FIRST_WORDS})( .*)?")
TIME = re.compile(
    r"((valid|obs|observation|sample|peak|start|mess|utc|gmt|local|excel|matlab|unix|serial|epoch"
    r"|julian|decimal) )?(time|times|date|dates|datetime|timestamp|datenum|epoch|mjd|jd|dtg"
    rf"|(yy)?yymmdd\w*|yyyymm|ymdh?m?s?|aaaammjj\w*|{_DAY_FIRST_WORDS})"
    r"( (time|stamp|heure|tijd|tid|num|number|serial|utc|gmt|local|excel|matlab|unix|epoch|s|ms"
    r"|yy\w+|\w+ since .*))*"
)
CLOCK = re.compile(rf"(time|hhmm|hhmmss|hrmn|hh mm|tid|\w*tijd|\w*zeit|clock){_ZONE}")
ZONE = re.compile(
    r"(tz|zone|time ?zone|tijdzone|zeitzone|(utc|gmt|tz|time ?zone) ?offset"
    r"|offset (from|to) (utc|gmt))"
    r"( (cd|code|name|abbreviation|h|hrs?|hours?|mins?|minutes|sec|seconds))?"
)
# A year that labels its row, as that of an annual maximum does.
NAMED_YEAR = re.compile(r"((water|hydrological|hydro|storm|calendar) ?)?years?|wy|winter|season")

_DEGREES = r"( (deg|degrees?|dd|decimal|decimalgrader|wgs84|[nsew]|north|east|south|west))*"
_OF = r"((station|site|buoy|nav|geogr|gps) )?"
LATITUDE = re.compile(rf"{_OF}(lat|lats|latitude|latitud|breite|breedte){_DEGREES}")
LONGITUDE = re.compile(rf"{_OF}(lon|lons|long|lng|longitude|longitud|lange|lengte){_DEGREES}")
STATION = re.compile(
    r"(stations?|stn|site|location|loc|locatie|meetpunt|buoy|platform|gauge|estacion|pegel|wmo"
    r"|deployment|point|node)( ?(id|name|code|no|nr|number|num|identificatie|namn|nummer|naam))?"
)
VARIABLE = re.compile(
    r"(variable|parameter|param|quantity|element|grootheid|var)( (id|name|code|omschrijving))?"
)
UNIT = re.compile(r"(units?|eenheid|einheit|enhet|unidad|unite|uom)( (code|name))?")
LEVEL = re.compile(r"depth|deph|z|altitude|expver|member")
DATUM = re.compile(r"(vertical |chart )?datum( (code|name))?|hoedanigheid code|reference level")
LABEL = re.compile(r"(event|storm)( (id|no|number|name))?")
COUNTER = re.compile(
    r"|index|idx|i|rows?|rownames?|row (id|no|number)|no|nr|cycle|record|obs|id|column 1|level 0"
    r"|unnamed \d+( \d+)?|index level \d"
)
IDENTIFIER = re.compile(r"(.* )?(id|code|identificatie)|call ?sign|epsg")
FLAG = re.compile(
    r"(.* )?(qc|qf|qn|flags?|quality|qual|status|kwaliteit\w*|kvalitet|qualitat\w*|qualite|calidad"
    r"|qartod|qualifiers?|limietsymbool)( .*)?"
)
VALUE = re.compile(r"(.* )?(value|result|\w*waarde|wert|valor|valeur|varde|verdi)( .*)?")
