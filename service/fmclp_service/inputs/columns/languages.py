"""People's words in the major languages, as they are written. Case, accents and spaces do not count."""

LATITUDE = (
    "latitud, latitudine, latitudine n, Breite, Breitengrad, geografische Breite, geographische Breite, "
    "breedtegraad, breddegrad, szerokość geograficzna, szerokość, zeměpisná šířka, szélesség, leveysaste, "
    "enlem, широта, γεωγραφικό πλάτος, 纬度, 緯度, 위도, خط العرض, دائرة العرض, अक्षांश, lintang, vĩ độ, "
    "ละติจูด, קו רוחב, عرض جغرافیایی"
)
LONGITUDE = (
    "longitud, longitudine, Länge, Laenge, Längengrad, Laengengrad, geografische Länge, geographische Länge, "
    "lengtegraad, lengdegrad, længdegrad, długość geograficzna, długość, zeměpisná délka, hosszúság, "
    "pituusaste, boylam, долгота, довгота, γεωγραφικό μήκος, 经度, 經度, 経度, 경도, خط الطول, देशांतर, bujur, "
    "kinh độ, ลองจิจูด, קו אורך, طول جغرافیایی"
)
POPULATION = (
    "Einwohner, Einwohnerzahl, Anzahl Einwohner, Einw, EWZ, Bevölkerung, Bevoelkerung, Wohnbevölkerung, "
    "población, pob, habitantes, personas, população, população residente, moradores, pessoas, residentes, "
    "habitants, nombre d'habitants, population municipale, PMUN, PTOT, popolazione, popolazione residente, "
    "abitanti, residenti, inwoners, aantal inwoners, aant_inw, bevolking, ludność, liczba ludności, "
    "liczba mieszkańców, mieszkańcy, populacja, počet obyvatel, obyvatel, počet obyvateľov, befolkning, "
    "folkmängd, folketal, invånare, innbyggere, indbyggere, väkiluku, väestö, asukkaat, nüfus, lakosság, "
    "népesség, populație, locuitori, stanovništvo, broj stanovnika, πληθυσμός, население, численность, "
    "численность населения, населення, 人口, 总人口, 總人口, 総人口, "
    "人口総数, 人口数, 人口數, 常住人口, 인구, "
    "인구수, 총인구, 총인구수, السكان, عدد السكان, جمعیت, אוכלוסייה, जनसंख्या, penduduk, jumlah penduduk, "
    "populasi, dân số, ประชากร"
)
DEMAND = "Bedarf, Nachfrage, demanda, demande, domanda, vraag, popyt, спрос, 需求, 需求量, 需要, 수요"
CODE = "código, codice, kod, kód, Schlüssel, Kennung, код, 编号, 代码, コード, 코드"
NAME = (
    "nom, nombre, nome, naam, namn, navn, nimi, nazwa, název, név, nume, nama, tên, ad, Ort, Ortsname, "
    "Gemeinde, Gemeindename, Stadt, Standort, Bezeichnung, commune, ville, municipio, ciudad, cidade, "
    "comune, gemeente, plaats, название, наименование, город, назва, 名称, "
    "名稱, 名前, 地名, 城市, 市区町村名, 市町村名, 이름, 명칭, الاسم"
)
DISTANCE = (
    "Entfernung, Distanz, distancia, distanza, afstand, avstånd, odległość, vzdálenost, mesafe, расстояние, "
    "距离, 距離, 거리, المسافة, jarak"
)
TIME = (
    "Fahrzeit, Reisezeit, Dauer, durée, temps, tiempo, duración, tempo, durata, reistijd, czas, время, "
    "时间, 時間"
)
TOTAL = (
    "totaux, totali, totalt, ensemble, Gesamtsumme, Gesamtergebnis, zusammen, suma, somme, ogółem, razem, "
    "celkem, spolu, összesen, yhteensä, i alt, toplam, ukupno, σύνολο, итого, всего, усього, разом, 合計, "
    "合计, 総計, 总计, 總計, 総数, 합계, 총계, المجموع, الإجمالي, jumlah, tổng"
)
WITHHELD = (
    "suppressed, supp, withheld, confidential, conf, redacted, masked, not available, no data, unknown, "
    "geheim, vertraulich, unbekannt, secret, confidentiel, confidencial, reservado, sin dato, sin datos, "
    "sigiloso, riservato, onbekend, tajemnica, нет данных, 秘匿"
)
PERIOD = (
    "year, yr, period, time, time period, date, month, quarter, week, vintage, census, Jahr, Stichtag, Zeit, "
    "Datum, Monat, année, an, millésime, período, año, anio, ano, anno, fecha, data, jaar, perioden, rok, "
    "år, vuosi, év, yıl, год, рік, 年, 年份, 年度, 연도, 년도, tahun, năm, السنة"
)
YES = "t, ja, j, oui, sí, si, sì, sim, tak, ano, да, evet, 是, はい, wahr, vrai, verdadero, vero, waar"
NO = "f, nein, nee, nej, nei, non, não, nie, ne, нет, hayır, 否, いいえ, falsch, faux, falso, onwaar"
