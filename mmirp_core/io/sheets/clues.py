"""Words that hint at what a column, a row or a sheet holds, where its cells must bear them out."""

from mmirp_core.io.sheets.vocabulary import TABLE_NAMES, word_set

# A text is a pattern that is searched for in a heading's words.
TIMES = (
    "hour|hrs|time|window|open|slot|shift|deliver|receiv|access|availab|zeit|fenster|schicht|tijd|"
    "venster|uren|dienst|horair|heure|creneau|plage|horario|ventana|franja|turno|orari"
)
PAUSES = r"\b(no|not|non)\b|clos|lunch|break|paus|unavail|office|ruhe|sperr|gesloten|ferm|cerr"
OPENING = r"open|clos|hours|offn|ouvert|abiert|apert"
CLOSED_FOR = r"(?:closed|shut)(?: (?:for|at|over) lunch)?|lunch(?: break)?|break|except|\w*pau[sz]e"
# Hours in which a site takes nothing, a driver's break, and a further span of the same day.
SHUT = (
    r"^(?!.*(open|office|before|after)).*(lunch|\bbreak\b|pau[sz]|siesta|closed|closure|shut|"
    r"unavail|ruhe|sperr|gesloten|geschlossen|ferme|cerrado|curfew|\b(no|not for) (deliver|access))"
)
BREAKS = (
    r"^(?!.*(paid|cost|even|down|after|per |numb|count))"
    r".*(\bbreaks?\b|lunch|\bmeal|pau[sz][ea]|descanso)"
)
PARTS_OF_A_DAY = word_set(
    "am pm morning afternoon evening night first second third st nd rd lunch vormittag vormittags "
    "nachmittag nachmittags ochtend middag matin midi manana tarde"
)
COMPARTMENTS = r"\bcomp(art|\b|\d)|\bpots?(\b|\d)|chamber|kammer|\bvak|\btanks?\b|split"
ACCESS = r"access|truck|lorr|vehic|tanker|fahrzeug|lkw|zufahrt|voertuig|camion|allowed|\b(only|ok)$"
PRODUCTS = (
    r"^(fuel|gas|oil|feed|contents?|commodity|goods|sorte|kraftstoff|brandstof|carburant|"
    r"combustible|product|grade)( (type|grade|name|stored))?$"
)
LABELS = r"tank|silo|note|comment|remark|bemerk|addr|serial|contact|where|position|\b(id|no|nr)\b"
TYPES = r"typ|class|klasse|categor|kategor|kind|size|tipo|soort|body"
SHARED = "total|site|shared|store |warehouse"  # a size that is not one tank's
REORDER_LEVEL = r"(re ?order|refill|trigger|alarm) (at|level|point|below)\b|meldebest"
LIMITS = r"limit|grenz|grens|usable|ceiling|cut ?off|shut ?off|\bfill (up )?to\b"
HEADROOM = (
    r"ullage|outage|head ?(space|room)|free ?board|freiraum|creux|"
    r"(vapou?r|air|gas|expansion) ?(space|gap|room)"
)
RATES = r"\b(vat|tax|duty|mwst|btw|tva|iva|discount|rebate|rabatt|korting|remise|margin)\b"
GOODS_OR_MONEY = word_set("amount sales total rate sold verkoop ventes ventas vendite")
VOID = word_set(
    "void voided cancelled canceled deleted storniert geannuleerd vervallen annule annulee anulado "
    "anulada cancelado annullato cxl storno stornato"
)
# Of a ticket, where an order or a day's demand would still count.
NOT_DELIVERED = (
    r"^(reversed|reject\w*|refused|failed|aborted|missed|skipped|undeliver\w*|abgelehnt|"
    r"geweigerd|rechazad.|"
    r"(not?|non|nicht|niet) (deliver|access|geliefert|geleverd|livr|entreg|consegn)\w*)\b"
)
NOT_YET = word_set("v scheduled planned pending dispatched geplant gepland")  # only as its status
STATUS = (
    r"^(?!.*(tank|fill|pay|account)).*(sta(t|te|tus|tut|to)\b|estado|result|outcome|stage|progress)"
)
REGION = r"state\b|estado|stato"  # which may head a part of the address
FULFILLED = word_set(
    "delivered done completed complete invoiced geliefert geleverd livre entregado"
)
CAME = FULFILLED | word_set("posted paid billed ok yes full filled partial partly received signed")
CREDITS = word_set("creditnote creditmemo reversal gutschrift creditnota avoir")
FAULTY = (
    r"off ?line|(?<!de)fault|error|fail|no (signal|data|read|comm)|unavail|invalid|disconn|stale|"
    r"storung|fehler|storing|defaut|hors ligne|fallo|sin senal"
)
INACTIVE = VOID | word_set(
    "inactive suspended onhold terminated lost former inaktiv gekundigt gesperrt inactief inactif "
    "resilie inactivo baja inattivo"
)
READ_ON = (
    r"\bread|updat|stamp|as (of|at)|check|seen|report|\bdip|\bcomm?s?\b|transmi|\bpoll|sync|"
    r"able?se|gelesen|messu|gemeten|lectur|medici"
)
AGE = r"^(?!.*(deliver|fill|order|tank age)).*\b(age|ago|old|since|alter)\b"
OTHER_DATES = (
    r"deliver|fill(ed|\b)|order|next|due|since|install|invoic|paid|servic|inspect|test|expir|contract|"
    r"pay|creat|added|empty|run ?out|liefer|lever|livr|entrega|seit|sinds|depuis|desde"
)
PARTLY = (
    r"part(ial|iel|fill|load|ly|$)|teil|deel|gedeelt|par[cz]ial|short(fill|$)|"
    r"(not|nicht|niet|non?)(full|fill|vol|plein)"
)
NOT_THE_DROP = r"order|request|plann|invoic|bill|post|bestel|rechnung|factu|command|pedid"
FILLED = r"full|fill|voll?$|plein|lleno|pieno|complet"
TICKETS = r"ticket|docket|invoice|receipt|slip|\b(ref|doc|bol|bon|bl)|beleg|schein|factu|albar|^#$"
STARTS = word_set(
    "from reopen reopens open opens opening start starts begin earliest ready after von ab beginn "
    "offnet van vanaf de debut ouverture desde apertura inicio schichtbeginn arbeitsbeginn"
)
ENDS = word_set(
    "to until till close closes closing end ends finish latest due before by bis ende schliesst "
    "tot einde sluit fin fermeture hasta cierre chiusura schichtende arbeitsende"
)
AROUND_TIMES = word_set(
    "time times hour hours h hh mm at window tw slot shift work delivery deliver arrival receiving "
    "available departure return back site driver zeit zeitfenster anlieferung lieferung geoffnet "
    "uhr schicht tijd venster heure hora livraison entrega"
)
AROUND_DEPOT_TIMES = TABLE_NAMES["supplier"] | word_set("gate gates loading rack gantry")
TANKS = word_set(
    "tank silo dip ullage bin vessel cistern behalter cuve citerne tanque deposito "
    "serbatoio cisterna"
)
LARGEST = word_set("max maximum largest biggest grosstes grootste")
# Of a sheet of will-call orders: its name, the headings of its days, and days by their periods.
ORDER_SHEETS = word_set(
    "order orders call calls willcall auftrage bestellungen bestellingen commandes pedidos ordini"
)
DUE = word_set(
    "by due latest deadline before until needed required wanted promised bis spatestens fallig "
    "liefertermin uiterlijk tot avant limite echeance hasta antes entro"
)
EARLIEST = word_set("from earliest after ab fruhestens vanaf partir desde dal")
AROUND_DAYS = word_set(
    "deliver delivery delivered date day period week on at the or need require want needed wanted "
    "required last no later than liefern lieferung lieferdatum datum leveren levering livrer "
    "livraison le a de entregar entrega fecha"
)
SOON = {"today": 1, "asap": 1, "now": 1, "urgent": 1, "tomorrow": 2}
# Beside a tank's level, these say that it is no reading of today.
NOT_READINGS = word_set("previous yesterday expected planned forecast old target estimated")
# In the name of a table by period, or in the heading of its quantities.
PAST = word_set("past actuals verlauf vergangenheit verleden storico log")
DELIVERED = word_set("lieferungen leveringen livraisons entregas tickets drops fills")
DONE = DELIVERED | word_set(
    "sales sold delivered deliveries absatz verkoop ventes ventas vendite consegne"
)
TO_COME = word_set("forecast plan planned expected prognose prevision previsions")
