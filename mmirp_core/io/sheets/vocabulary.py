"""Every synonym for a heading or a sheet's name, in lower case and without accents.

English comes first; then German, Dutch, French, Spanish, Italian, Portuguese and a little more.
"""

from mmirp_core.io.sheets.layout import INFO, folded


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


_GOODS = (
    "product fuel oil heating diesel petrol gasoline gas lpg propane feed grain flour milk water "
    "pellet cement heiz heizol futter voer fioul gasoil pienso"
)
# Known words that may be a product's name, and unknown ones that are not.
GOODS = word_set(f"{_GOODS} co2")
QUALIFIERS = word_set(
    "hand closing final end ending history target reorder refill trigger alarm critical low high "
    "peak winter summer spring autumn weekday weekend yesterday tomorrow morning evening old new "
    "next planned first second other spare extra free empty ullage lpd gpd main backup"
)
GRADES = word_set(
    "winter summer low high extra full"
)  # part of a name that follows: "Winter diesel"
# An idea, and the words for it. A compound such as Tagesverbrauch is split into known words.
IDEAS = {
    "stock": "stock inventory inv level lvl balance contents soh bestand stand pegel vorrat "
    "voorraad peil niveau nivel existencia inventario giacenza scorta livello estoque zapas stan "
    "poziom niva beholdning",
    "reading": "reading dip stick gauge sounding measured peilung meting releve jauge lectura "
    "lettura",
    "left": "left remaining available rest restant resterend restante disponible residuo",
    "cover": "cover coverage reichweite dekking autonomie couverture cobertura copertura",
    "full": "full fill filled filling fullness voll vul vulling remplissage llenado riempimento "
    "fullung fuellung fullgrad fuellgrad vulgraad",
    "now": "current currently curr opening initial init start starting begin beginning today now "
    "actual present latest aktuell aktueller aktuelle aktuelles anfang ist heute huidig huidige "
    "actueel actuele actuel actuelle initiale depart inicial attuale iniziale atual aktualny",
    "past": "last previous letzter letzte laatste dernier derniere ultimo ultima",
    "tank": "tank silo storage bin vessel bunker cistern reservoir shelf lager behalter speicher "
    "opslag cuve citerne stockage tanque deposito almacenamiento almacen serbatoio cisterna "
    "zbiornik zbiornika",
    "size": "size capacity cap holds kapazitat kapazitaet grosse groesse fassung vermogen "
    "vermoegen capaciteit grootte capacite taille contenance capacidad tamano capacita capienza "
    "capacidade pojemnosc kapacitet kapasitet",
    "volume": "volume vol volumen inhalt inhoud volym",
    "quantity": "quantity qty amount menge hoeveelheid aantal quantite qte cantidad quantita "
    "quantidade ilosc",
    "min": "min smallest least minimum minimal safety reserve lower buffer heel mindest "
    "sicherheit minimale "
    "veiligheid securite mini seguridad minimo minima reserva sicurezza riserva seguranca",
    "max": "max maximum maximal upper safe hochst maximale maximaler maxi maximo maxima massimo",
    "use": "demand usage use used uses consumption consumed cons sales sold burn offtake draw "
    "drawdown throughput forecast requirement required need ordered withdrawal verbrauch bedarf "
    "absatz abnahme nachfrage verbruik gebruik vraag afname afzet consommation conso demande "
    "besoin vente consumo demanda venta domanda fabbisogno vendite zuzycie forbrukning forbrug",
    "reload": "reload reloading loading turnaround belade beladung beladen nachlade herladen "
    "chargement rechargement recarga",
    "compartment": "compartment comp pot chamber kammer kammern vakken compartiment "
    "compartimenten compartimento scomparti",
    "order": "order bestell bestellung bestel commande commandee pedido pedida ordine",
    "delivery": "delivery deliveries delivered shipped liefer lieferung geleverd levering "
    "livraison livree entrega consegna",
    "production": "production supply output produktion productie produccion produzione",
    "cost": "cost charge fee wage lohn loon kosten kost cout frais coste costo custo koszt",
    "money": "price value preis wert prijs waarde prix valeur precio valor",
    "tariff": "rate tariff satz tarief tarif tarifa taux",
    "hold": "holding carrying haltung possession",
    "fixed": "fixed flat fix fixe vast vaste fijo fisso fixo",
    "variable": "variable running variabel variabele variabile",
    "trip": "trip route tour journey run dispatch round fahrt fahrten touren rit ritten tournee "
    "rotation viaggi trajet viaje ruta viaggio",
    "load": "payload load nutzlast ladung lade zuladung laad lading utile carga util portata",
    "service": "service unloading unload offloading stop dwell handling drop entlade entladung "
    "ablade los lossen dechargement descarga servicio scarico servizio",
    "time": "time duration zeit dauer tijd duur temps duree tiempo duracion tempo durata",
    "shift": "shift work working duty schicht arbeit dienst werk travail turno jornada",
    "speed": "speed geschwindigkeit snelheid vitesse velocidad velocita velocidade",
    "distance": "distance dist length entfernung distanz strecke afstand distancia distanza",
    "weight": "weight gewicht poids peso",
    "closed": "closed closure shut unavailable off geschlossen ruhe schliess gesloten sluiting "
    "ferme fermeture cerrado cierre chiuso chiusura fechado",
    "co2": "co2 emission",
    "total": "total sum gesamt summe totaal totale",
    "code": "id no nr num number code ref reference account acct key index nummer numero codigo "
    "name naam nom nombre nome",
    # Numbers that are neither stock, demand, capacity nor cost.
    "other": "phone tel telephone telefon telefoon mobile fax zip postcode postal post plz cp "
    "priority rank class category group zone region area district date datum age built model axle "
    "seats employees population altitude elevation height width floor house street "
    "address window open close temperature vat sequence invoice line",
    # These change nothing. Any other word might: "max speed" is not "max".
    "": "the of in on at to for as is de du des la le el del di da do der die im en van het unit "
    "avg ave average mean typical usual normal expected estimated est approx nominal usable net "
    "period durchschnitt durchschnittlicher mittlerer gemiddeld gemiddelde gem moyen moyenne "
    "ø medio media promedio limit bound customer client site store shop station farm kunde kunden "
    "klant cliente vehicle driver labour labor hire truck lorry tanker lkw fahrzeug camion road "
    "driving drive fahr rij reis "
    f"travel {_GOODS}",
}
# Phrases that mean one word.
PHRASES = {
    r"\bon hand\b|\b(in|im|en) (the |de |el )?(tank|silo|storage|store|cuve|tanque)\b": "stock",
    r"\b(no|non|not for|keine|geen|pas de|sin) (deliver|liefer|lever|livrais|entrega)\w*": "closed",
    r"\bworking (capacity|volume)\b|\bstop (fill(ing)?( at)?|at)\b": "max fill",
    r"\btaux de remplissage\b": "fill",
    r"\brun rate\b": "usage",
    r"\bdays (of )?supply\b": "days cover",
    r"\bcharge utile\b|\bcarrying capacity\b|\blaadvermogen\b": "payload",
    r"\bcu(bic)? ?m(et(er|re)s?)?\b|\bmet(re|ro)s? cub\w+|\bm 3\b": "m3",
    r"\bmetric ton\w*": "tonnes",
    r"\b(us|imp|uk)(?:erial)? gal\w*": r"\1gal",
    r"\b(short|us) tons?\b": "shorttons",
    r"\b(kph|kmh|kmph)\b": "km per h",
    r"\bmph\b": "mi per h",
    r"\blpd\b": "l per day",
    r"\bgpd\b": "gal per day",
    r"\bper ?cent(age)?\b": "percent",
    r"\b(x ?)?1? ?000s?\b": "1000",
}
# A field: the sets of ideas that name it, the likeliest first, and those that may come with them.
# Units give the ideas amount (kg), share (%), span (days), length, rate (a day), mileage (a km).
_STOCK = "stock tank volume quantity reading full cover amount share span"
RULES = {
    "storage": (
        "tank size, size, max stock, tank volume, max tank, max volume, max full, tank amount",
        "tank size max stock volume quantity full total amount span",
    ),
    "initial_stock": (
        "now stock, stock, reading, now volume, now quantity, left amount, left volume, "
        "left quantity, full share, full quantity, now full, tank share, now amount, now share, "
        "left share, cover span, left span",
        f"{_STOCK} now left past length",
    ),
    "safety_stock": ("min stock, min tank, min cover, min", _STOCK.replace("quantity", "")),
    "holding_cost": ("hold cost, hold, stock cost, tank cost", "stock tank tariff rate money"),
    "demand": (
        "use, order quantity, order volume, order amount, quantity rate, volume rate, amount rate",
        "use order quantity volume amount rate tariff now span",
    ),
    "production": ("production", "quantity volume amount rate tariff"),
    "service_hours": ("service time, service min", "time min delivery"),
    "closed": ("closed", "span rate"),
    "unavailable": ("closed", "span"),
    "capacity": (
        "size, load, volume, max amount, max weight",
        "size max load reload tank weight volume total amount",
    ),
    "fixed_cost": ("fixed cost, trip cost, trip tariff, trip money", "fixed trip cost money"),
    "shift_cost": (
        "cost rate, tariff rate, money rate, shift cost, shift tariff, shift money",
        "fixed shift cost tariff rate money",
    ),
    "cost_per_hour": (
        "cost rate, tariff rate, money rate, cost time, tariff time",
        "cost tariff rate money time shift variable",
    ),
    "max_trips": ("trip rate, max trip, load rate, trip shift, trip code", "max trip rate code"),
    "reload_hours": ("reload time, reload min, load time", "reload time min"),
    "compartments": ("compartment", "size volume amount code"),
    "min_delivery": (
        "min delivery, min order, min service amount, min service size, min service quantity, "
        "min service volume",
        "size quantity volume weight amount",
    ),
    "duration": ("time, min", "time min trip total"),
    "cost_per_distance": (
        "cost mileage, cost length, cost distance, variable cost, tariff mileage, tariff length, "
        "money mileage",
        "cost variable tariff mileage distance money",
    ),
    "max_hours": (
        "shift time, max time, max shift, shift min",
        "max shift time min rate distance trip",
    ),
    "speed": ("speed, length rate", "length rate"),
    "co2_per_distance": ("co2", "amount mileage"),
    "weight": ("weight", "amount"),
    "distance": ("distance, length", "length total trip"),
}
# In a table of orders, less says enough.
ORDER_RULE = (
    "quantity, volume, weight, delivery amount, amount, delivery",
    "delivery weight amount quantity",
)

_CUSTOMER = (
    "customer, client, site, store, shop, station, outlet, location, kunde, klant, cliente, "
    "kunden, klanten, farm, branch, standort, filiale, tankstelle, locatie, magasin, tienda, klient"
)
FIRMS = "business, company, firm, premises, firma, bedrijf, entreprise, societe, empresa, azienda"
_VEHICLE = (
    "vehicle, truck, lorry, van, tanker, fahrzeug, fahrzeuge, lkw, voertuig, voertuigen, wagen, "
    "vrachtwagen, vehicule, camion, camiones, vehiculo, veicolo, veicoli, veiculo"
)
_PLATE = "plate, registration, reg, kennzeichen, kenteken, immatriculation, matricula, targa"
_SUPPLIER = (
    "supplier, depot, warehouse, plant, terminal, lieferant, leverancier, entrepot, hub, dc, "
    "lager, magazijn, magazijnen, almacen, almacenes, deposito, depositi, magazzino, magazzini, "
    "yard"
)
_PRODUCT = "product, item, sku, article, material, grade, artikel, produkt, produit, producto"
_NAME = "id, name id, name, code, naam, nom, nombre, nome, nazwa, namn, navn"

TABLE_NAMES = {
    role: frozenset(names.split(", "))
    for role, names in {
        "demand": "demand, order, consumption, forecast, sale, usage, bedarf, verbrauch, auftrage, "
        "bestellungen, verbruik, bestellingen, commande, consommation, pedido, demanda, ordini",
        "production": "production, supply",
        "distances": "distance, matrix, entfernungen, distanzen, afstanden, distancia, distanze",
        "durations": "duration, time, minute, fahrzeit, fahrzeiten, reistijden, rijtijden, duree, "
        "temps, tiempo, tempi",
        "customers": _CUSTOMER,
        "products": f"{_PRODUCT}, produkte, producten",
        "vehicles": f"{_VEHICLE}, fleet, lorries, flotte, fuhrpark, wagenpark, flota, flotta",
        "supplier": _SUPPLIER,
        "periods": "period, calendar",
        "settings": "setting, parameter, option",
    }.items()
}
# A sheet of this name with one place on it is the supplier. With several, they may be customers.
OWN_SITES = word_set(
    "mill feedmill factory works bakery dairy brewery refinery kitchen base home garage start hq "
    "office werk fabrik fabriek usine fabrica"
)
FLEET_WORDS = TABLE_NAMES["vehicles"] | {*_PLATE.split(", "), "payload", "nutzlast", "driver"}
_ID_NAMES = {
    "customers": f"{_CUSTOMER}, {FIRMS}",
    "products": _PRODUCT,
    "vehicles": f"{_VEHICLE}, {_PLATE}, type",
    "supplier": f"{_SUPPLIER}, site, location, standort",
    "depots": f"{_SUPPLIER}, site, location, standort",
}
# Whole headings, besides a field's own name, the likeliest first.
_HEADINGS = {
    "vehicles": "access, allowed vehicles, allowed trucks, vehicles allowed, trucks allowed, "
    "trucks, permitted vehicles, permitted trucks, truck type, truck types, vehicle type, "
    "vehicle types, allowed truck type, allowed truck types, allowed vehicle type, allowed "
    "vehicle types, truck type allowed, truck types allowed, vehicle type allowed, vehicle types "
    "allowed, vehicle access, truck access, vehicle restriction, vehicle restrictions, truck "
    "restriction, truck restrictions, max vehicle, max truck, max vehicle size, max truck size, "
    "largest vehicle, largest truck, truck size, vehicle size, fahrzeugtyp, erlaubte fahrzeuge, "
    "voertuigtype, vehicules autorises, type de camion, tipo de camion",
    "volume": "cube",
    "x": "easting, xcoord",
    "y": "northing, ycoord",
    "lat": "latitude, breitengrad, breite, latitud, breedtegraad, breedte, latitudine",
    "lon": "longitude, lng, long, langengrad, lange, longitud, lengtegraad, lengte, longitudine, "
    "laengengrad",
    "initial_stock": "initial, opening, current stock, start stock, starting, on hand, stock, "
    "inventory, level, anfangsbestand, bestand",
    "holding_cost": "holding, inventory cost, storage cost, carrying cost",
    "production": "supply, quantity, qty, rate, units, amount",
    "capacity": "payload, max load, size",
    "fixed_cost": "cost per trip, trip cost",
    "cost_per_distance": "cost per km, cost per mile, variable cost",
    "max_hours": "shift, shift length, driver hours, driving hours, hours per day",
    "co2_per_distance": "co2",
    "depot": f"base, warehouse, {_SUPPLIER}, home depot, home base, home, based at, base depot, "
    "loads at, start depot, starts at, starts from, home warehouse, home terminal, loading "
    "point, garage, standort, heimatdepot, standplaats",
    "max_trips": "trips per day, trips, loads, runs",
    "reload_hours": "reload time, loading time",
    "shift_cost": "cost per day, daily cost, day rate",
    "cost_per_hour": "driver rate, drivers rate, hourly rate, wage, wages, driver wage, pay rate, "
    "hourly pay, pay per hour, labour rate, labor rate",
    "driver": "driver name, drivers name, usual driver, regular driver, driven by, fahrer, "
    "chauffeur, bestuurder, conducteur, conductor, autista",
    "shift": "working hours",
    "compartments": "pots, chambers",
    "volume_capacity": "max volume",
    "storage": "capacity, tank size, tank, max stock, max level, max inventory, upper, maximum, "
    "max, kapazitat, capacite, capacidad",
    "safety_stock": "safety, lower, min stock, min level, min inventory, minimum stock, minimum "
    "level, minimum inventory, minimum, min, reserve, mindestbestand",
    "service_hours": "service time, unloading hours, standzeit",
    "demand": "consumption, usage, quantity, qty, sales, forecast, rate, units, volume, amount, "
    "verbrauch, bedarf, menge, demande, demanda",
    "closing_stock": "final stock, ending stock, end stock, stock at end, stock at the end, "
    "target end stock, endbestand, eindvoorraad",
    "min_delivery": "minimum delivery, minimum drop, min drop, minimum order, min order",
    "visit_every": "visit interval, max days between visits",
    "shortage_cost": "stockout cost, lost sale cost",
    "priority": "importance",
    "window": "time window, delivery window, opening hours",
    "customer": f"{_CUSTOMER}, {_NAME}",
    "product": f"{_PRODUCT}, prodotto, produto",
    "position": "coordinates, coords, gps, lat lon, lat long, lat lng, latitude longitude, lon "
    "lat, lng lat, long lat, x y, koordinaten, coordinaten, coordonnees, coordenadas",
    "closed": "closing days",
    "open": "open days, opening days, days open, delivery days, liefertage, leverdagen, jours de "
    "livraison, dias de entrega",
    "working_days": "work days, works, works on, days worked, operating days, available, "
    "availability, available days, days available, days, arbeitstage, einsatztage, werkdagen, "
    "jours de travail, dias de trabajo",
    "unit": "uom, unit of measure, einheit, eenheid, unite, unidad, unita",
    "period": "date, day, week, month, delivery date, order date, datum, fecha, data, tag, "
    "woche, dag, jour, semaine, dia, semana, lieferdatum, leverdatum, invoice date, date de "
    "livraison",
    "label": "date, name",
    "count": "number of vehicles, number of trucks, no of vehicles, no of trucks, how many, "
    "quantity, qty, anzahl, aantal",
    "from": "origin, from to, source, start, von, van, de, origine, origen, depart, desde, da",
    "to": "destination, dest, target, end, nach, naar, ziel, a, vers, destino, arrivee, hasta",
    "setting": "key, parameter, option, name",
}
# Words that may stand beside a whole heading: "Customer no", "GPS latitude (deg)".
FILLERS = word_set(
    "per pro par a the of in each du de del day week month period daily weekly monthly tag "
    "woche avg average mean unit units l litre litres liter liters kg t tons tonnes gal m3 "
    "pallets pcs h hours km m eur usd deg degrees gps coord coordinate koordinate position id "
    "name naam no nr number nummer code customer site location vehicle truck limit bound "
)


def names(role: str, field: str) -> list[str]:
    """A column's whole headings, folded, the likeliest first."""
    info = INFO.get(field) if field != "tanks" else None  # a "Tank" is the storage
    others = [_HEADINGS.get(field, ""), info.label if info and (info.unit or info.family) else ""]
    if field == "id":
        others = [_NAME, _ID_NAMES.get(role, role.removesuffix("s"))]
    elif (role, field) == ("customers", "production"):  # there, a quantity is demand
        others = sorted(TABLE_NAMES[field])
    return [folded(name) for name in ",".join([field, *others]).split(",") if name]
