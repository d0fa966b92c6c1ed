"""The words by which a log's headers and states are known, in the commoner languages."""

import functools
import re
import unicodedata

# For each column, patterns from the surest to the least sure. They are tried on `plain` text.
HEADERS = {
    "duration": (
        r"\bdur(ation|ee|ata|acion|acao)?\b|dauer|duur|trwania|varighet|trvani|kesto|\bsure"
        r"|длительн|продолжительн|时长|持续|停止時間",
        r"\b(length|elapsed|lost|minutes|minuten|mins?|seconds|secs?|hours|hrs|down ?time$|ttr)\b"
        r"|(ausfall|stillstands|stor)zeit",
    ),
    "end": (
        r"\bend(ed|s|time|date|zeit\w*|datum)?\b|ende\b|finish|\b(fin|fine|fim|final|termino)\b"
        r"|\beind|koniec|zakonczen|\bslut|konec|loppu|bitis|конец|окончан|结束|終了|종료",
        r"\b(to|until|till|bis|hasta|ate|tot|up)\b|resum|restart|restor|clear|clos|resolv|repaired",
    ),
    "start": (
        r"\bstart|begin|anfang|debut|inicio|inizio|poczatek|rozpocz|zacatek|\balku|baslang|начал"
        r"|开始|開始|発生|시작",
        r"\b(from|von|desde|van|since)\b|stamp|zeitpunkt|zeitstempel|horodat|occur|raised|opened",
        r"^(time|(uhr)?zeit|heure|hora|ora|tijd|czas|tid|время|时间|時刻)$",
    ),
    "cause": (
        r"(reason|cause|fault|alarm|error|failure|stop|grund) ?(text|desc|name|message)",
        r"^(stop|storung)$|(reason|cause|grund|ursache|motif|motivo|causa|causale|raison|reden"
        r"|oorzaak|przyczyna|powod|orsak|arsag|duvod|pricina|neden\w*|причина|原因|理由|원인)"
        r"( \w{1,2})?$",
        r"reason|caus|grund|ursache|motif|motivo|orsak|przyczyn|причин|原因|理由|failure mode",
        r"fault|alarm|error|failure|fehler|defaut|panne|averia|guasto|falha|problem|meldung",
        r"^(stop |event |down ?time |loss )?(code|description|beschreibung|event|message|text)$",
    ),
    "state": (
        r"\b(state|status|etat|statut|estado|stato|stan|toestand)\b|zustand|состояние|状态|状態|상태",
        r"categor|kategori|\b(type|typ|tipo|class|group|mode|art)\b",
    ),
    "station": (
        r"station|work ?cent|arbeitsplatz|arbeitsgang|\b(op|afo|poste|puesto|posto)\b|operation"
        r"|estacion|estacao|stazione|postazione|stanowisko|stacja|werkplek|pracoviste|станци|工位|工序"
        r"|工程|공정",
        r"location|\b(process|stage|step|ort)\b",
    ),
    "machine": (
        r"machine|maschine|maquina|macchina|maszyna|maskin|makine|stroj|станок|机器|机台|機械|号機",
        r"equip|asset|resource|anlage|aggregat|impianto|device|\bunit\b|оборудован|设备|設備|설비",
    ),
}
# These say what a column holds only if no other column does.
LAST_RESORT = {"station": r"\b(area|cell|zone|section|bereich|line|linie|ligne|linea)\b"}
DATE = r"dat[eau]|\b(day|tag|jour|dia|ts|utc)\b|time|zeit|fecha|epoch|дата|日"
NEVER_READ = (
    r"comment|remark|\bnotes?\b|kommentar|bemerkung|operator|\buser\b|\bby\b|product|order|auftrag"
    r"|^(shift|schicht|turno|equipe|team|crew)\b(?! (date|day))|created|modified|updated|cycle|takt"
    r"|(machine|maschinen|equipment|asset|station) ?(typ|model|group|class)"
)

RUNNING, STARVED, BLOCKED, WAITING = "running", "starved", "blocked", "waiting"
UNSCHEDULED, IGNORED, STOP = "unscheduled", "ignored", "stop"

_AROUND = r"(?:(?:machine|station|line|state|status|is|in|en|em|by|wait|waiting|idle|\w?0) ?)*"
# As the group of a reason, these say that a stop came unplanned.
_UNPLANNED = r"unscheduled|not planned|nicht geplant|non planifie|no programado|non programmato"
_STATES = {
    UNSCHEDULED: (
        rf"{_UNPLANNED}|(un|not |non ?|no )scheduled?( time| production)?|off ?shift|out of shift"
        r"|no (shift|orders?|demand|production)( (schedule|plan)\w*)?|.*not included in oee"
        r"|shift end|end of shift|week ?end|(public |bank )?holiday|(plant|factory) closed|lunch"
        r"|((lunch|meal|tea|coffee|scheduled|planned|shift) )?break|(mittags|fruhstucks)?pause"
        r"|pausa|keine? (schicht|auftrag|produktion)( geplant)?|nicht belegt|schichtfrei"
        r"|schichtende|wochenende|feiertag|betriebsruhe|hors (production|horaire)|descanso"
        r"|sin (programa|turno|pedidos?)|无排产|計画停止"
    ),
    STARVED: (
        r"(?!.*\b(oil|lub|air|coolant)).*\bstarv.*|wait(ing)? (for|on) (parts?|material|upstream)"
        r"|no (parts?|infeed|input)|(infeed|input|upstream)( buffer)? (empty|stop\w*)|upstream"
        r"|lack of parts|(teile|material|werkstuck)?mangel|warte[nt] auf (teile?|material)"
        r"|keine teile|einlauf leer|ausgehungert|manque (de )?pieces?|attente (amont|pieces?)"
        r"|desamorc\w*|famine|(falta|sin|sem) (de )?(piezas?|pecas?)|mancanza pezzi|brak czesci"
        r"|待料|缺料|ワーク待ち"
    ),
    BLOCKED: (
        r"((outfeed|output|exit|downstream) )?block(ed|ing)?( (downstream|outfeed|output|exit))?"
        r"|(outfeed|output|exit|downstream|buffer)( buffer)? (full|stop\w*)"
        r"|(blocked by )?downstream"
        r"|back(ed)? ?up|tailback|wait(ing)? (for|on) (downstream|space)|blockiert|blockade"
        r"|(ruck|auslauf)stau|stau( im)? auslauf|(auslauf|puffer) (voll|belegt)|bloquee?|saturation"
        r"|attente aval|bloquead[oa]|bloccat[oa]|geblokkeerd|zablokowan\w|堵料|满料|満杯"
    ),
    RUNNING: (
        r"run(ning|s)?|produc(ing|tion|tive|cion|iendo|ao)|produ(ktion|ziert|zione|kcja|zindo)"
        r"|operating|working|processing|busy|execut(e|ing)|auto(matic|matik)?|cycling|up|uptime"
        r"|lauft|laeuft|(automatik)?betrieb|marche|marcha|marcia|funcionando|operando|draait"
        r"|bedrijf|praca|drift|работа\w*|运行中?|生产中?|稼働中?|運転中?|가동"
    ),
    WAITING: r"idle|wait(ing)?|stand ?by|ready|leerlauf|warten|wartet|attente|espera|attesa|待机",
}
_ROLES = {role: re.compile(f"{_AROUND}(?:{words}) ?{_AROUND}") for role, words in _STATES.items()}
# These mean running only where each row is a change of state.
_UP_AGAIN = re.compile(
    r"(in )?(operation(al)?|cycle)|active|on|ok|normal|resumed?|restart(ed)?|cleared"
)
_LONGEST = 60  # characters; a longer text is a remark


@functools.lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Small letters with no accents, and one space between words: StopStart is "stop start"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).replace("ł", "l").replace("ı", "i")
    letters = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", spaced))
    return " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFC", letters).lower()))


@functools.lru_cache(maxsize=4096)
def role_of(text: str, *, of_change: bool) -> str:
    """What a state or a reason says of a machine. Unless its words say otherwise, it is a stop."""
    words = re.sub(r"\d+", "0", plain(text[: _LONGEST + 1]))
    if len(text) > _LONGEST or words.count(" ") > 7:
        return STOP
    if of_change and _UP_AGAIN.fullmatch(words):
        return RUNNING
    return next((role for role, pattern in _ROLES.items() if pattern.fullmatch(words)), STOP)


def role_beside(state: str, *, of_change: bool) -> str:
    """The same, for a state or a group that stands beside a reason, and must be plainer."""
    words, role = plain(state), role_of(state, of_change=of_change)
    is_running = (of_change and words != "active") or words in ("run", "running", "producing")
    is_vague = role == WAITING or re.fullmatch(_UNPLANNED, words)
    return STOP if is_vague or (role == RUNNING and not is_running) else role
