"""The words that head task tables, by meaning. Case and accents are ignored.

Phrases are separated by commas. A phrase matches whole words anywhere in a header; with `*` it
matches the start of a word, and with `=` only the whole header. Chinese, Japanese and Korean
phrases match anywhere.
"""

# The first role that matches wins: "predecessor task" is no task, "idle time" is no task time.
ROLES = {
    "remark": """note, notes, comment*, remark*, remarque*, observaciones, observacoes, keterangan,
        bemerkung*, 备注, 비고, 備考, deviation, dev, stdev, stddev, sd, sigma, varian*, ecart,
        desviacion, desvio, sapma*, deviasi, 편차, 偏差, 标准差, cumul*, kumul*, acumul*, 累计,
        누적, idle, slack, wait*, =start, start time, =finish, finish time, =end, end time,
        earliest, latest, positional, rpw, rank, date, timestamp, remaining, station time,
        station load, =load, number of pred*, number of succ*, number of follow*, no of pred*,
        no of follow*, count, efficiency, weight, no pred*, no succ*, no follow*, num pred*,
        num succ*, n pred*, n succ*, total follow*, total succ*, total pred*, capacity, output,
        rate, available""",
    "unit": "=unit, =units, time unit, =uom, =unite, =unidad, =unidade, =einheit, =birim, =satuan",
    "factor": """rating, allowance*, frequen*, freq, qty, quantit*, quantidade, cantidad, repeat*,
        occurrence*, menge, anzahl, adet, tempo takdiri, kelonggaran, penyesuaian, 数量, 수량,
        宽放""",
    "setup": """setup*, set up*, changeover*, change over, rust*, reglage*, hazirlik, 换型,
        준비 시간, =forward, =backward, forward time, backward time""",
    "successors": """succ*, suces*, suiv*, follower*, following, followed, precedes, =precede, next,
        =must precede, task must precede, that must follow, that follow*, which follow*,
        nachfolg*, ardil*, sonraki, siguiente*, seguinte*, posterior*, pengikut, penerus, blocks,
        dependents, comes before, done before, 紧后, 緊後, 后续, 后继, 后置, 後続, 후행, 후속,
        последующ*, следующ*, nasled*, nastepni*, opvolger*, پس نیاز*""",
    "predecessors": """pred, preds, prede*, preced*, prec, prereq*, pre req*, pre requis*, previous,
        prev, prior, depend*, deps, requires, needs, follows, must follow, comes after, done after,
        blocked by, parent, parents, anteced*, anteces*, anterior*, anterieur*, vorganger*,
        vorgaenger*, oncul*, onceki, oncelik*, pendahulu*, mendahului, sebelum*, prasyarat, 紧前,
        緊前, 前置, 先行, 前序, 前驱, 선행, 직전, предшеств*, poprzedni*, voorganger*, پیش نیاز*,
        predchud*, پیشنیاز*""",
    "neighbours": "=before, =after, =avant, =apres, =antes, =despues, =depois, =vor, =nach",
    "from": """=from, from task, =task from, from id, =source, =src, =tail, =de, =von, =desde,
        =dari, =origem, =origen, =从, =i""",
    "to": """=to, to task, =task to, to id, =target, =dst, =head, =destination, =vers, =hacia,
        =hasta, =para, =ke, =destino, =到, =j""",
    "pinned": """=pin, pin to, pinned, =fixed, fixed station, fixed workstation, fixed position,
        fixed to, fixed at, required station, locked, fixe, fija, fixo, fixa, sabit, fest, 固定,
        고정""",
    "apart": """apart, incompatib*, not with, separate*, different station*, not together,
        not same station, not share, negative zon*, exclu*, getrennt, ayri, 互斥, 분리""",
    "together": """together, same station, must share, share station, share a station, share with,
        shares with, linked, positive zon*, ensemble, junto*, zusammen, birlikte, bersama, 同站,
        同工位""",
    "cost": """cost*, wage*, salar*, pay, cout*, custo*, kosten, lohn, maliyet*, ucret*, biaya,
        upah, gaji, 成本, 工资, 비용, 임금""",
    "demand": """demand*, volume, mix, nachfrage, bedarf, talep, permintaan, 需求, 수요""",
    "profit": "profit*, margin, marge, benefic*, lucro, gewinn, kar, laba, 利润, 이익",
    "cycle": """cycle time, cycletime, takt*, tact, =ct, =c t, =cycle, temps de cycle,
        tiempo de ciclo, tempo de ciclo, tempo ciclo, zykluszeit, cevrim*, waktu siklus, 节拍, 周期,
        사이클, 택트""",
    "time": """time, times, tasktime, duration*, dur, sam, smv, =t, =ti, temps, duree*, tiempo*,
        duracion, tempo, tempos, duracao, durata, *zeit, zeiten, *dauer, sure, suresi, sureleri,
        sureler, zaman*, waktu, durasi, czas, tijd, duur, work content, 时间, 時間, 工时, 工時,
        时长, 耗时, 시간, 공수, время, длительност*, продолжительност*, زمان, مدت, الوقت,
        thoi gian, *seconds, *minutes, timesec*, timemin*""",
    "reading": """obs, observation*, observacion, observacao, reading*, trial*, run, sample,
        measure*, cycle, lap, stopwatch, releve*, mesure*, chrono*, lectura*, medicion*, toma,
        leitura*, medicao, messung*, olcum*, gozlem*, pengamatan, pengukuran, 观测, 测量, 측정,
        관측""",
    "average": """avg, average, mean, moyenne, promedio, media, mittel*, ortalama, rata rata, 平均,
        평균""",
    "side": """side, sides, direction, cote, lado, lato, seite, taraf*, yon, yonu, sisi, arah, =l r,
        =l r e, =lre, 方位, 方向, 侧, 방향""",
    "station": """station*, workstation*, ws, =current, =today, =position, poste, estacion*,
        estacao, posto, puesto, stazione, arbeitsplatz, istasyon*, stasiun, 工位, 工作站, 工站,
        작업장, 스테이션, станци*, ایستگاه""",
    "worker": """worker*, operator*, employee*, person, staff, operateur*, ouvrier*, operario*,
        operador*, trabajador*, trabalhador*, mitarbeiter*, werker, isci*, calisan*, pekerja, 工人,
        员工, 作业员, 작업자""",
    "model": """model*, product, products, variant*, produit*, producto*, produto*, produkt*,
        produk, urun*, 型号, 产品, 机型, 모델, 제품""",
    "equipment": """machine*, tool*, equipment, maquina*, makine*, mesin, maschine*, outil*, part,
        parts, zone, area, type, category, skill, 设备, 설비""",
    "description": """desc*, name, label, title, detail*, libelle*, designation, intitule, nom,
        nombre, nome, bezeichnung, beschreibung, adi, ad, tanim*, aciklama*, nama, deskripsi,
        uraian, 名称, 名稱, 描述, 内容, 说明, 작업명, 공정명, 이름, 내용, 설명, 作業名,
        наименование, название, описание, nazwa, opis, نام, شرح""",
    "id": """id, ids, taskid, code, key, ref, reference, codigo, codice, kod, kodu, kode, symbol,
        letter, 代码, 代号, 编码, 코드, 기호, код, کد""",
    "serial": """no, nr, num, number, numero, =n, =#, =sn, =s n, seq, sequence, index, nummer,
        numara*, nomor, sira, 序号, 编号, 編號, 번호, 순번, 番号, номер, شماره, ردیف""",
    "task": """task*, operation*, op, job*, activit*, element*, step, process, node, item, work,
        tache*, tarea*, tarefa*, operacion*, operacao, actividad*, atividade*, operazione, attivita,
        aufgabe*, *vorgang, vorgangs*, arbeitsgang, tatigkeit, gorev*, islem*, eleman*, operasyon*,
        is, tugas, elemen, operasi, kegiatan, aktivitas, pekerjaan, proses, zadanie, taak, 工序,
        任务, 作业, 作業, 工程, 活动, 작업, 공정, операци*, задач*, فعالیت, وظیفه, عملیات""",
}

# Two columns such as "normal time" and "standard time" are rival figures, not two models.
KINDS_OF_TIME = """observ*, measur*, actual, real, reel, plan*, target, estim*, expected, old, new,
    min, max, minimum, maximum, minimo, maximo, avg, average, mean, median, manual, manuel, auto*,
    machin*, maquina, walk*, total, net, gross, optimistic, pessimistic, likely, before, after,
    current, proposed, improved, revised, va, nva, value, handling, process*, operation, task,
    labor, labour, moyen*, medio, promedio, ortalama, rata, weighted, best, worst, adjusted,
    allowed, elapsed, lead, prepar*, load*, unload*, travel, transport*, operacion, operacao, cycle,
    ist, soll, gozlem*, 平均, 观测, 实测, 实际, 평균, 관측, 실측"""
KINDS_OR_MODELS = """standard*, std, standar, standart, estandar, padrao, baku, normal*, basic,
    base, 标准, 正常, 표준, 정미"""

# Times under such names add up to a task's, or run beside it.
PARTS_OF_TIME = """walk*, pick*, fit, fitting, place, placing, reach, grasp, fetch, move, moving,
    manual, manuel*, machin*, auto, inspect*, check*, screw*, glue, weld*,
    fasten*, insert*, get, put, wait*, test, testing, pack*,
    assembl*, handling, marche, deplac*, prise,
    pose, montage, montaje, montagem, camina*, desplaz*, desloc*, maquina, *weg*, gehen, lauf*,
    greif*, hand*, maschin*, yurume, makine, jalan, mesin, 步行, 歩行, 手作業, 手工, 机器, 機械,
    自動, 보행, 수작업, 기계"""
# Times under such names are those of models, however much they differ.
VARIANTS = """basic, base, standard, sport, deluxe, luxury, premium, pro, plus, eco, economy, lite,
    small, medium, large, xl, mini, maxi"""

# "Must precede" and "tasks that must precede" are opposites, so these words leave the way open.
TWO_WAY = """precede, precedes, preceder, precedere, preceden, precedem, precedenc*, precedenz*,
    follow, follows, suivre, suit, seguir, sigue*, segue*, antecede, anteceder, before, after,
    avant, apres, antes, despues, depois, prima, dopo, vor, nach, voraus*, folgt, folgen,
    mendahului, sebelum, once, sonra, предшествует, предшествовать, following, preceding, of, for,
    to, that, which, must, qui, que, doit, debe, deve, muss"""

SPREADS = {
    "deviation": """deviation, dev, stdev, stddev, sd, =std, =std s, =std min, =sigma, =sigma s,
        ecart type, desviacion, desvio, sapma*, deviasi, standardabweichung, 표준편차, 标准差,
        標準偏差""",
    "variance": """variance*, varianz, varianza, variancia, varyans, varians, =var, =sigma 2, 方差,
        분산, 分散""",
}

TOTALS = """total*, subtotal*, sum, somme, suma, soma, summe, gesamt*, toplam*, jumlah, 合计, 总计,
    总和, 小计, 合計, 總計, 합계, 총계, 소계, итого, всего, razem, totaal, جمع, مجموع"""
AROUND_TOTALS = "grand, sub, sous, of, all, de, du, des, general, genel, geral, line, content"
FOOTERS = """=average, =mean, =max, =maximum, =min, =minimum, =efficiency, line efficiency,
    balance delay, =idle time, smoothness index, theoretical min*, number of tasks, =date,
    =signature, prepared by, approved by, checked by"""

ARC_SHEETS = "arc, arcs, edge*, link*, relation*, order, graph, network, constraint*, matrix"
BACKWARD = "backward*, back, bwd, return, ruck*, arriere"
GROUPS = "group*, groupe, grupo, gruppe, grup, zone, set, label"

NOTHING = """none, na, n a, nan, null, nil, no, non, nothing, empty, start, end, no predecessor,
    no predecessors, aucun, aucune, neant, rien, sans, ninguno, ninguna, nada, nenhum, nenhuma,
    nessuno, nessuna, keine, kein, keiner, geen, yok, tidak ada, tidak, brak, ei, ingen, 无, 無,
    没有, なし, 없음, нет, ندارد, هیچ, khong, ø"""
UNABLE = "x, inf, infinity, ∞, cannot, unable"
JOINERS = "and, et, y, e, und, ve, dan, en, и, و, 和, 및"
MARKS = "1, x, y, yes, true, ✓, ✔, √, •, ●, *, oui, si, sim, ja, evet, ya"

SIDES = {
    "L": """l, left, lh, g, gauche, izquierda, izquierdo, izq, esquerda, esquerdo, links, sol, kiri,
        sinistra, sinistro, sx, lewa, lewy, vanster, left side, left hand, лев, левая, слева, چپ,
        左, 左侧, 左側, 좌, 좌측, 왼쪽""",
    "R": """r, right, rh, d, droite, droit, derecha, derecho, der, direita, direito, rechts, sag,
        kanan, destra, destro, dx, prawa, prawy, hoger, right side, right hand, прав, правая,
        справа, راست, 右, 右侧, 右側, 우, 우측, 오른쪽""",
    "E": """e, either, b, both, any, l r, r l, lr, indifferent, les deux, ambos, cualquiera,
        qualquer, beide, egal, farketmez, her iki, bebas, entrambi, obie, ambas, indistinto,
        either side, both sides, любая, обе, 任意, 两侧, 両側, 양쪽""",
}

SETTINGS = {
    "cycle_time": """cycle time, cycletime, cycle, ct, takt, takt time, tact time, taktzeit,
        target cycle time, required cycle time, desired cycle time, temps de cycle, tiempo de ciclo,
        tempo de ciclo, zykluszeit, cevrim suresi, waktu siklus, 节拍, 生产节拍, 节拍时间,
        사이클 타임, 택트 타임""",
    "stations": """stations, workstations, number of stations, number of workstations, num stations,
        n stations, no of stations, nombre de postes, numero de estaciones, numero de estacoes,
        istasyon sayisi, jumlah stasiun, 工位数, 작업장 수""",
    "demand": "demand, daily demand, demand per day, demand per shift, demande, demanda, talep",
    "available": """available, available time, time available, available time per day,
        available time per shift, temps disponible, tiempo disponible, tempo disponivel""",
    "layout": "layout",
    "unit": "unit, units, time unit, unit of time",
    "workers_per_station": "workers per station",
}

UNITS = {
    "s": """s, sec, secs, second, seconds, seconde, secondes, seg, segundo, segundos, secondi, sek,
        sekunde, sekunden, sn, saniye, detik, det, dtk, 秒, 초, с, сек, ثانیه""",
    "min": """min, mins, m, mn, minute, minutes, minuto, minutos, minuti, minuten, dk, dak, dakika,
        menit, 分, 分钟, 분, мин, دقیقه""",
    "h": "h, hr, hrs, hour, hours, heure, heures, hora, horas, stunden, saat, jam, 小时, ч",
    "ms": "ms, msec, millisecond, milliseconds",
    "cmin": "cmin, centiminute, centiminutes",
    "TMU": "tmu",
    "d": "day, days, jours, dias, tage, gun, hari",
}
# Anywhere in the header of the times. SAM and SMV are the garment trade's standard minutes.
IMPLIED_UNITS = {
    "s": "*seconds, *secs, sec, timesec*, *secondes, *segundos, *sekunden, saniye, detik, 秒",
    "min": """sam, smv, *minutes, *mins, standard minute, minute value, min per, min pc*, timemin*,
        *minutos, *minuti, *minuten, dakika, menit, 分钟""",
    "TMU": "tmu",
}
