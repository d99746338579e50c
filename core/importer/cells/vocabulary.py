"""The words of planners' lists, in the languages that the importer knows.

Entries are separated by semicolons and match whole words, whatever their case and accents. A star stands for
more letters. Chinese, Japanese and Korean entries match anywhere. To teach the importer a word, add it here.
"""

import re
import unicodedata
from functools import cache, lru_cache
from typing import Literal

ListStatus = Literal["planned", "under way", "done", "cancelled"]

# fmt: off
HEADER_WORDS = {
    "start": """start*; begin*; pull feed; abstell*; abfahr*; out of service; wc; w c; alka*; inceput; kezd*;
        έναρξη; bat dau; 起日; 開始日; from; commenc*; first day; oil out; feed out; off line; offline;
        date out; out date; shut in; *beginn; *start; *starttermin; von; ab; anfang*; debut; du; inicio;
        desde; comienzo; inizio; dal; aanvang; van; fra; fran; alku*; od; poczatek; rozpocz*; zacatek;
        zahajeni; начал*; с; baslangic; baslama; mulai; بداية; البداية; البدء; بدء; 시작; 착수; 開始; 开始;
        停工; 着工; 起始""",
    "end": """end; ends; paatty*; sfarsit; befejez*; ukonc*; λήξη; ket thuc; 迄日; ending; finish*; fin; to;
        until; till; through; thru; completion; comp date;
        oil in; feed in; return*; rts; back; on line; online;
        on stream; date in; in date; *ende; *endtermin; *enddatum; bis; au; hasta; fim; termino; fine; al;
        eind*; tot; slut*; til; loppu*; do; koniec; zakoncz*; konec; оконч*; конец; заверш*; по; bitis;
        selesai; نهاية; النهاية; الانتهاء; 종료; 완료; 結束; 结束; 終了; 完了; 完工""",
    # These bound the whole stop, where other dates may bound only its mechanical work.
    "outer": """oil out; oil in; feed out; feed in; oil to oil; feed to feed; outage; shutdown; ramp down;
        ramp up; on spec""",
    # A restart is an end, though its word may hold "start".
    "restart": """restart*; anfahr*; arranque; 开工; 开车; start up; startup; last day; wiederanfahr*;
        redemarrage""",
    "stop": "stop; stopp",
    "date": """date; when; timing; next; planned; plan; scheduled; approved; window; period; quarter; season;
        slot; dates; datum; *termin; *zeitraum; nachst*; periode; prochain*; fecha; proxim*; data; dato;
        дата; срок*; период; tarih*; tanggal; تاريخ; 일자; 기간; 日期; 時期; 时间""",
    "year": "year; yr; fy; jahr; annee; ano; anno; jaar; ar; rok; год; yil; tahun; 년도; 연도; 年度; 年份",
    "day": "day; tag; jour; dia",
    "month": "month; monat; mois; mes; mese; maand; месяц; 월; 月份",
    "quarter": "quarter; qtr; quartal; trimestre; kwartaal; kvartal; квартал; 분기; 季度",
    "week": "week; wk; cw; kw; woche; semaine; semana; uke; vecka",
    "actual": """actual*; act; real; ist; istkosten; iststart; istende; reel*; realizado; effettiv*;
        werkelijk*; faktisk; факт*; 실적; 실제; 実績; 实际; 實際""",
    "former": """baseline; bl; original; orig; old; prior plan; previous plan; late; basis*; remaining; rem;
        contingency; incl; low; high; p10; p90; min; minimum; pre; post""",
    "current": """forecast; revised; current; new; total; p50; gesamt*; aktuell*; всего; итого; 합계; 合計;
        合计""",
    "last": """last; previous; prev; prior; letzt*; dernier*; precedent*; ultim*; anterior; laatste; vorige;
        siste; forrige; ostatni*; предыдущ*; последн*; 전회; 직전; 前回; 上次""",
    "due": """due; deadline; latest; no later; not after; not later; expir*; must; statutory; limit date;
        legal; required by; overdue; *frist; fallig*; spatest*; echeance; limite; butee; vencimiento;
        vencimento; prazo; scadenza; uiterst*; крайн*; не позднее; 기한; 期限; 截止""",
    "earliest": """earliest; not before; no earlier; ready; opens; fruhest*; plus tot; vroegst*; не ранее;
        最早""",
    "length": """duration*; dur; drtn; length; downtime; days; elapsed; *dauer; duree; duracion; duracao;
        durata; *duur; varighet; varaktighet; kesto; czas trwania; длительност*; продолжительност*; sure*;
        durasi; المدة; مدة; 기간; 일수; 工期; 期間; 日数; 天数; 天數""",
    "interval": """interval*; *intervall; cycle; frequency; freq; every; run length; *zyklus; turnus;
        periodicit*; frequence; ciclo; frecuencia; cyclus; cykl; *интервал; периодичност*; межремонт*; 주기;
        周期; 週期""",
    "cost": """cost*; budget*; buget; koltseg*; κόστος; monto; importe; investment; investition*; inversion;
        투자비; 投资; amount; capex; opex; spend*; estimate; expense*; expenditure; afe; *kosten; *budget;
        cout*; presupuesto; custo*; orcamento; kostnad*; budsjett; kustannu*; koszt*; naklady; стоимост*;
        затрат*; бюджет; maliyet*; butce*; biaya; anggaran; التكلفة; تكلفة; 비용; 예산; 공사비; 정비비; 費用;
        费用; 予算; 预算; 預算; 工事費; 成本""",
    "part": """capex; opex; capital; expense; labor; labour; material*; contract*; services; catalyst; parts;
        maintenance; project*; o m; lab; mat; serv; tool*; direct*; indirect*; owner*; oem; ltsa;
        internal; external; scaffold*; crane*; insulation; inspection; mechanical; engineering; equipment;
        other; pre; post; execution""",
    "loss": """lpo; opp; replacement power; replacement energy;
        lost; loss*; opportunity; at risk; impact; deferr*; deferment; unavailab*; reduction;
        derat*; curtail*; offline; outage; cut; shortfall; foregone; forgone; downtime; affected; *verlust*;
        *ausfall*; entgang*; nicht verfugbar*; perte*; manque; indisponib*; perdida*; lucro cesante; perda*;
        lucro cessante; perdita; mancat*; *verlies; *derving; *tap; tapt; *bortfall; strat*; utracon*;
        потер*; упущен*; kayb*; kayip; kerugian; خسارة; 손실; 감발; 損失; 损失; 逸失""",
    "margin": """daily value; value per day; value day; ergebnis*;
        margin*; profit*; ebitda; revenue; contribution; netback; earnings; crack; price; marge*;
        *marge; deckungsbeitrag*; margen*; margem; marza; marzy; марж*; прибыл*; marj*; 마진; 이익; 利益;
        毛利; 利润""",
    "capacity": """capacit*; nameplate; rating; throughput; installed; production; output; rate; *kapazitat;
        *leistung; capacidad*; puissance; potencia; potenza; vermogen; kapasite*; moc; мощност*;
        производительност*; 용량; 容量; 能力; 出力; 产能""",
    "left": "availab*; remaining; left; during; verfugbar*; disponib*; beschikba*; доступн*; 가용; 可用",
    "people": """manpower; hc; antall personer; workers; workforce; headcount; head count; people; crew*;
        staff*; personnel; persons; labor; labour; manning; pob; fte*; heads; men; craft*; contractors;
        resources; peak; *personal*; mitarbeiter; effectif*; intervenants; trabajadores; dotacion; personas;
        efetivo; pessoas; persone; addetti; personeel; mensen; bemanning; pracowni*; персонал*; численност*;
        чел; personel; isci*; pekerja; العمالة; 인원; 인력; 人員; 人员; 人数; 人數""",
    "trade": """*fitter*; welder*; boilermaker*; scaffold*; electrician*; mechanics; millwright*; rigger*;
        crane*; inspectors; technicians; insulator*; painter*; schweisser; schlosser; soudeurs;
        soldadores""",
    "effort": """man hours; manhours; mh; mhrs; man hrs; man days; mandays; work hours; labor hours;
        labour hours; labor units; effort; mannstunden; homme*; hh; float; lead time; slack; variance; delay;
        slip*; overrun; 工数""",
    "site": """site*; loc; 企业; refinery; complex; works; station; power plant; standort; werk; raffinerie;
        usine; refineria; sitio; centro; central; refinaria; stabilimento; raffineria; sito; locatie;
        raffinaderij; zaklad; rafineri*; завод; нпз; площадка; предприятие; kilang; lokasi; الموقع; المصفاة;
        사업장; 공장; 발전소; 製油所; 工場; 事業所; 工厂; 厂区; 炼厂; 電廠; 电厂""",
    "place": """location; plant; asset*; facility; field; platform; installation; terminal; area; planta;
        felt; anlegg; tesis; объект""",
    "unit": """unit; units; betrieb; innretning; provoz; uzem; μονάδα; instalatie; phan xuong; train;
        generator; *anlage*; einheit; block; unite; tranche; unidad*; unita; impianto; installatie; eenheid;
        enhet; anlaggning; yksikko; instalacja; jednotka; установк*; الوحدة; وحدة; 발전기; 설비; 호기; 공정;
        機組; 机组; 装置; 裝置; ユニット; 号機""",
    "equipment": """equipment; tag; system; machine; item; object; functional loc*; func loc*; floc;
        technischer platz; techn platz; tp;
        equipement; equipo; equipamento; оборудование; 設備; 设备""",
    "event": """event; evt; service; scope; description; activity; task; job; work; title; project;
        turnaround; ta; shutdown; outage; short text; reason; massnahme; *beschreibung; bezeichnung;
        kurztext; vorgang*; *stillstand; travaux; arret; intervention; libelle; evento; descripcion;
        actividad; trabajo; alcance; parada; descricao; escopo; intervento; attivita; omschrijving;
        werkzaamheden; beskrivelse; aktivitet; zakres; opis; работ*; мероприят*; aciklama; pekerjaan;
        kegiatan; 작업; 정비; 내용; 工事; 内容; 內容; 项目""",
    "name": "name; nom; nombre; nome; naam; navn; nazwa; наименование; название; 명칭; 名称; 名稱",
    "kind": """type; kind; category; class; art; typ; tipo; soort; rodzaj; вид; тип; 구분; 종류; 種別; 类型;
        類型""",
    "status": """status; state; stage; stand; statut; etat; estado; situacao; stato; stan; статус; состояние;
        durum; الحالة; 상태; 状態; 状态; 狀態; 状況""",
    "progress": "complete; completed; progress; done; fertig*; avancement; avance",
    "reference": """id; no; nr; num; number; ref; reference; code; order; wo; key; mrid; eic; auftrag;
        номер; 번호; 番号; 编号; 編號; 序号""",
    "version": "version; revision; rev",
    "group": "wbs; psp; parent; edt",
    "level": "level; outline; ebene; niveau; nivel",
    "summary": "summary",
    "fixed": "fixed; locked; frozen; firm; fix",
    "remark": """business unit; org unit; note*; comment*; remark*; owner; manager; lead; responsible;
        contact; contractor; vendor; priority; risk; updated; update; created; modified; changed; publi*;
        entered; issued; centre; center; predecessor*; successor*; resource names; calendar; company;
        operator; participant; fuel; country; region; planner; bemerkung*; kommentar*; verantwort*;
        kostenstelle; remarque*; observa*; comentario*; responsab*; opmerking*; merknad*; uwagi; примечан*;
        비고; 회원사; 연료; 지역; 備註; 备注; 備考; 能源""",
}

# Tried in this order, so that "not started" is not taken for "started".
STATUS_WORDS: tuple[tuple[ListStatus, str], ...] = (
    ("planned", """not started; not start*; not yet; not complete*; not done; to be; nicht begonnen;
        未着手; 未开始; 未完"""),
    ("cancelled", """cancel*; cxl; dismissed; withdrawn; deleted; dropped; inactive; rejected; void;
        replaced; superseded; descoped; not required; dlfl; dlt; storn*; abgesagt; gestrichen; entfallt;
        annul*; anulad*; geannuleerd; vervallen; kansellert; avlyst; installd; anulowan*; отмен*; iptal;
        *batal*; ملغ*; 취소; 中止; 取消"""),
    ("done", """done; complete*; finished; closed; executed; teco; clsd; tabg; abgs; history; past; historie;
        abgeschlossen; erledigt; fertig; durchgefuhrt; termine*; realise*; acheve*; cloture*; terminad*;
        finalizad*; realizad*; ejecutad*; concluid*; completat*; conclus*; eseguit*; afgerond; gereed;
        voltooid; ferdig; fullfort; utfort; klar; zakonczon*; wykonan*; выполнен*; заверш*; tamamlan*;
        selesai; مكتمل; 완료; 完了; 完成; 済"""),
    ("under way", """in progress; under way; underway; ongoing; started; executing; in execution; wip;
        laufend; lauft; in arbeit; en cours; en curso; en ejecucion; em andamento; em execucao; in corso;
        lopend; pagar; w trakcie; выполняется; в работе; devam*; 진행; 実施中; 进行中; 進行中"""),
    ("planned", """plan*; approved; active; scheduled; confirmed; firm; tentative; proposed; draft; open;
        budget*; forecast; provisional; sanctioned; committed; pending; future; upcoming; released; created;
        slip*; delayed; deferred; postponed; rescheduled; moved; verschoben; indicative; frozen;
        to do;
        in preparation; rel; crtd; frei; erof; fel; geplant; in planung; genehmigt; freigegeben; offen;
        prevu*; valide*; approuve*; programm*; programad*; previst*; aprobad*; aprovad*; approvat*;
        pianificat*; gepland; goedgekeurd; godkjent; zaplanowan*; *план*; утвержд*; onay*; *rencana*; مخطط;
        계획; 예정; 확정; 計画; 予定; 计划; 計畫"""),
)
CANCELLED = "cancelled; canceled; storniert; abgesagt; annule*; cancelad*; geannuleerd; отменен*; 취소; 取消"
# Maximo's codes count only as a whole cell, since "can" is also a word.
STATUS_CODES: dict[str, ListStatus] = {
    "wappr": "planned", "appr": "planned", "wsch": "planned", "wmatl": "planned", "wpcond": "planned",
    "inprg": "under way", "comp": "done", "close": "done", "can": "cancelled",
}
WORDS = {
    "unknown": """tbd; tba; tbc; n a; na; nn; n n; unknown; none; nil; null; nan; open; pending; offen;
        to be *; k a; a definir; por definir; por confirmar; da definire; ntb; н д; 미정; 未定; 待定""",
    "total": """total*; subtotal*; sum; average; summe; zwischensumme; gesamt*; *ergebnis; somme; totaal;
        razem; suma; итого; всего; toplam; jumlah; المجموع; 합계; 소계; 총계; 合計; 合计; 小計; 小计;
        总计""",
    "yes": "yes; y; x; true; 1; ja; oui; si; sim; да",
    "no": "no; n; false; 0; nein; non; nee; nei; нет",
    "included": "include; included; in plan; in scope; active",
    "budget": "*budget*; limit; presupuesto; orcamento; budsjett; бюджет; 예산; 予算; 预算",
    "ahead": "plan*; future; forecast; upcoming; list; schedule; termin*",
    "unplanned": "unplanned; forced; ungeplant; fortuit*",
    # What is done to a unit. The rest of a task's name is the unit.
    "work": """turnaround*; turn around; ta; tar; t a; t i; sto; shutdown*; shut down; sd; outage*;
        overhaul*; inspection*; major*; minor; mini; maintenance; catalyst; cat change*; change; changeout;
        change out; replace*; regen; regeneration; decok*; pit stop*; pitstop*; stop; revamp; repair*;
        clean*; statutory; planned; annual; full; partial; general; skim; pigging; tie in*; retube; reline;
        hgp; hgpi; *stillstand*; revision*; *wechsel; wartung; tuv; grand arret; arret; parada; paro;
        fermata; mantenimiento; manutencao; onderhoud; revisjonsstans; remont; *ремонт; 정기보수; 정비; 定修;
        大修; 检修""",
    "whole stop": "turnaround; ta; tar; shutdown; outage; stillstand; arret; parada",
    "phase": """shutdown; shut down; start up; startup; restart; execution; mechanical; decontam*; prep*;
        commissioning; blinding; de blinding; isolat*; steam out; cool down; ramp; oil out; oil in; box up;
        pre; post; inspection; repairs; abfahren; anfahren""",
    "generic title": """sheet*; tabelle*; feuil*; hoja*; plan; turnarounds; shutdowns; outages; overall;
        portfolio; list; data; tasks; events; schedule; jobs; lrp; history; past; future; programme; program;
        phase; q1; q2; q3; q4; spring; autumn; fall; units; other*""",
    "prose title": """cover; note*; read me; readme; about; revision*; change*; log; legend; key; lists;
        lookup*""",
    "spare title": "old; backup; archive*; unused; obsolete; example; copy; superseded; alt; kopie",
}
# fmt: on
FIELD_PARTS = re.compile(
    "start|finish|end$|comp(?=date)|date|dur|total|(?:lab|mat|serv|tool)(?=cost)|cost|type|site|unit|status"
    "|^act|num$|id$|name"
)
UNSPACED = re.compile("[\u2e80-\ud7ff]")
LETTERS = str.maketrans({"ø": "o", "ł": "l", "ı": "i", "đ": "d", "æ": "ae"})


@lru_cache(maxsize=1 << 14)
def plain(text: str) -> str:
    """The text in lower case, without accents and with single spaces."""
    parts = unicodedata.normalize("NFKD", text[:300].casefold()).translate(LETTERS)
    bare = "".join(sign for sign in parts if not unicodedata.combining(sign))
    return " ".join(unicodedata.normalize("NFC", bare).split())


def spaced(text: str) -> str:
    """The text's words and numbers, parted by single spaces. StartDate and start_date are two words."""
    parted = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text[:300])
    return " ".join(re.findall(r"[^\W_]+", plain(parted)))


@cache
def pattern(entries: str) -> re.Pattern[str]:
    """A pattern that finds any of these entries in `spaced` text."""
    found = []
    for entry in sorted(map(plain, entries.split(";")), key=len, reverse=True):
        body = re.escape(entry).replace(r"\*", r"\w*")
        found.append(body if UNSPACED.search(entry) else rf"(?<![a-zа-я؀-ۿ]){body}(?![a-zа-я؀-ۿ])")
    return re.compile("|".join(found))


def mentions(text: str, topic: str) -> bool:
    """Whether the text holds one of the WORDS of a topic."""
    return bool(pattern(WORDS[topic]).search(spaced(text)))


def says(text: str, topic: str) -> bool:
    """Whether the text is one of the WORDS of a topic, and nothing else."""
    return bool(pattern(WORDS[topic]).fullmatch(spaced(text)))


@lru_cache(maxsize=4096)
def topics(header: str) -> frozenset[str]:
    """The keys of HEADER_WORDS that a header mentions."""
    text = spaced(re.sub(r"(?i)\breal(?= ?(terms|20\d\d|us|[$€£]))", "", header))
    if (
        header.isupper() and header.isalpha() and len(header) > 5
    ):  # A database's field, such as TARGSTARTDATE.
        text += " " + " ".join(FIELD_PARTS.findall(text))
    return frozenset(topic for topic, entries in HEADER_WORDS.items() if pattern(entries).search(text))


def status_of(text: str) -> ListStatus | None:
    """What a status word means, or None for a word that is not known."""
    words = spaced(text)
    found = (status for status, entries in STATUS_WORDS if pattern(entries).search(words))
    return STATUS_CODES.get(words) or next(found, None)


def says_cancelled(remark: str) -> bool:
    """Whether a remark opens with the word alone, as in "Cancelled - merged with FCC"."""
    opening = spaced(re.split(r" [-–—] |[,.:;(]", remark)[0])
    return bool(pattern(CANCELLED).fullmatch(opening))


def is_unknown(value: object) -> bool:
    """Whether a cell is blank, a dash or a word such as TBD."""
    return value is None or (isinstance(value, str) and (not spaced(value) or says(value, "unknown")))
