// The translated names that CodeceptJS projects call, each written as `english=translated`.
// The words for `Feature` and `Scenario` are Gherkin's, and are not repeated here.

export interface Language {
  I: string
  contexts?: string
  actions: string
}

export const LANGUAGES: Record<string, Language> = {
  'de-DE': {
    I: 'Ich',
    actions: `amOutsideAngularApp=befinde_mich_außerhalb_der_angular_app
      amInsideAngularApp=bedinde_mich_innerhalb_der_angular_app waitForElement=warte_auf_element
      waitForClickable=warte_bis_clickbar waitForVisible=warte_bis_sichtbar waitForEnabled=warte_bis_enabled
      waitForInvisible=warte_bis_nicht_mehr_sichtbar waitInUrl=warte_auf_url waitForText=warte_auf_text
      moveTo=bewege_den_cursor_zu refresh=lade_die_seite_erneut refreshPage=lade_die_seite_erneut
      haveModule=habe_modul resetModule=setze_modul_zurück amOnPage=bin_auf_seite click=clicke
      doubleClick=doppelclicke see=sehe dontSee=sehe_nicht selectOption=wähle_option fillField=fülle_das_feld
      pressKey=drücke triggerMouseEvent=triggere_ein_mouseevent attachFile=füge_datei_hinzu
      seeInField=sehe_in_feld dontSeeInField=sehe_nicht_in_feld appendField=hänge_an_in_feld
      checkOption=checke_das_optionsfeld seeCheckboxIsChecked=sehe_dass_option_gecheckt_ist
      dontSeeCheckboxIsChecked=sehe_nicht_dass_option_gecheckt_ist grabTextFrom=hole_text_aus
      grabValueFrom=hole_wert_aus grabAttributeFrom=hole_attribut_aus seeInTitle=sehe_in_seitentitel
      dontSeeInTitle=sehe_nicht_in_seitentitel grabTitle=hole_seitentitel seeElement=sehe_element
      dontSeeElement=sehe_nicht_element seeInSource=sehe_im_html dontSeeInSource=sehe_nicht_im_html
      executeScript=führe_javascript_aus executeAsyncScript=führe_asynchrones_javascript_aus
      seeInCurrentUrl=sehe_in_aktueller_url dontSeeInCurrentUrl=sehe_nicht_in_aktueller_url
      seeCurrentUrlEquals=sehe_dass_url_gleich dontSeeCurrentUrlEquals=sehe_dass_url_ungleich
      saveScreenshot=speichere_screenshot setCookie=setze_cookie clearCookie=lösche_cookie
      seeCookie=sehe_cookie dontSeeCookie=sehe_nicht_cookie grabCookie=hole_cookie
      resizeWindow=ändere_fenstergröße wait=warte haveHeader=verwende_http_header clearField=lösche_feld
      dontSeeElementInDOM=sehe_nicht_element_in_dom moveCursorTo=bewege_den_cursor_zu scrollTo=scrolle_zu
      sendGetRequest=mache_einen_get_request sendPutRequest=mache_einen_put_request
      sendDeleteRequest=mache_einen_delete_request
      sendDeleteRequestWithPayload=mache_einen_delete_request_mit_payload
      sendPostRequest=mache_einen_post_request switchTo=wechlse_in_iframe`,
  },
  'fr-FR': {
    I: 'Je',
    contexts: 'Before=Avant After=Après BeforeSuite=AvantLaSuite AfterSuite=AprèsLaSuite',
    actions: `amOutsideAngularApp=suisALExtérieurDeLApplicationAngular
      amInsideAngularApp=suisALIntérieurDeLApplicationAngular waitForElement=attendsLElément
      waitForClickable=attendsDeCliquer waitForVisible=attendsPourVoir waitForEnabled=attendsLActivationDe
      waitForInvisible=attendsLInvisibilitéDe waitInUrl=attendsDansLUrl waitForText=attendsLeTexte
      moveTo=vaisSur refresh=rafraîchis refreshPage=rafraîchisLaPage haveModule=ajouteLeModule
      resetModule=réinitialiseLeModule amOnPage=suisSurLaPage click=cliqueSur doubleClick=doubleCliqueSur
      see=vois dontSee=neVoisPas selectOption=sélectionneUneOption fillField=remplisLeChamp
      pressKey=appuisSurLaTouche triggerMouseEvent=déclencheLEvénementDeLaSouris attachFile=attacheLeFichier
      seeInField=voisDansLeChamp dontSeeInField=neVoisPasDansLeChamp appendField=ajouteAuChamp
      checkOption=vérifieLOption seeCheckboxIsChecked=voisQueLaCaseEstCochée
      dontSeeCheckboxIsChecked=neVoisPasQueLaCaseEstCochée grabTextFrom=prendsLeTexteDe
      grabValueFrom=prendsLaValeurDe grabAttributeFrom=prendsLAttributDe seeInTitle=voisDansLeTitre
      dontSeeInTitle=neVoisPasDansLeTitre grabTitle=prendsLeTitre seeElement=voisLElément
      dontSeeElement=neVoisPasLElément seeInSource=voisDansLeCodeSource
      dontSeeInSource=neVoisPasDansLeCodeSource executeScript=exécuteUnScript
      executeAsyncScript=exécuteUnScriptAsynchrone seeInCurrentUrl=voisDansLUrl
      dontSeeInCurrentUrl=neVoisPasDansLUrl seeCurrentUrlEquals=voisQueLUrlEstEgaleA
      dontSeeCurrentUrlEquals=neVoisPasQueLUrlEstEgaleA saveScreenshot=prendsUneCapture
      setCookie=déposeLeCookie clearCookie=effaceLeCookie seeCookie=voisLeCookie
      dontSeeCookie=neVoisPasLeCookie grabCookie=prendsLeCookie resizeWindow=redimensionneLaFenêtre
      wait=attends clearField=effaceLeChamp dontSeeElementInDOM=neVoisPasDansLeDOM
      moveCursorTo=bougeLeCurseurSur scrollTo=défileVers sendGetRequest=envoieLaRequêteGet
      sendPutRequest=envoieLaRequêtePut sendDeleteRequest=envoieLaRequêteDeleteAvecPayload
      sendPostRequest=envoieLaRequêtePost`,
  },
  'it-IT': {
    I: 'io',
    contexts: 'Before=Prima After=Dopo BeforeSuite=Prima_della_suite AfterSuite=Dopo_la_suite',
    actions: `amOutsideAngularApp=sono_fuori_dalla_applicazione_angular
      amInsideAngularApp=sono_dentro_la_applicazione_angular waitForElement=aspetto_lo_elemento
      waitForClickable=aspetto_che_sia_cliccabile waitForVisible=aspetto_che_sia_visibile
      waitForText=aspetto_il_testo moveTo=mi_muovo_su refresh=aggiorno haveModule=ho_il_modulo
      resetModule=ripristino_il_modulo amOnPage=sono_sulla_pagina click=faccio_click_su
      doubleClick=faccio_doppio_click_su see=vedo dontSee=non_vedo selectOption=seleziono_la_opzione
      fillField=compilo_il_campo pressKey=premo_il_tasto triggerMouseEvent=attivare_levento_del_mouse
      attachFile=allego_il_file seeInField=vedo_nel_campo dontSeeInField=non_vedo_nel_campo
      appendField=aggiungo_il_campo checkOption=spunto_la_opzione
      seeCheckboxIsChecked=vedo_la_checkbox_spuntata dontSeeCheckboxIsChecked=non_vedo_la_checkbox_spuntata
      grabTextFrom=prendo_il_testo_da grabValueFrom=prendo_il_valore_da
      grabAttributeFrom=prendo_lo_attributo_da seeInTitle=vedo_nel_titolo dontSeeInTitle=non_vedo_nel_titolo
      grabTitle=prendo_il_titolo seeElement=vedo_lo_elemento dontSeeElement=non_vedo_lo_elemento
      seeInSource=vedo_nel_sorgente dontSeeInSource=non_vedo_nel_sorgente executeScript=eseguo_lo_script
      executeAsyncScript=eseguo_lo_script_asincrono seeInCurrentUrl=vedo_nella_url
      dontSeeInCurrentUrl=non_vedo_nella_url seeCurrentUrlEquals=la_url_e_uguale_a
      dontSeeCurrentUrlEquals=la_url_non_e_uguale_a saveScreenshot=salvo_la_schermata
      setCookie=imposto_il_cookie clearCookie=rimuovo_il_cookie seeCookie=vedo_il_cookie
      dontSeeCookie=non_vedo_il_cookie grabCookie=prendo_il_cookie resizeWindow=ridimesiono_la_finestra
      wait=aspetto`,
  },
  'ja-JP': {
    I: '私は',
    actions: `amOutsideAngularApp=Angularの外に出る amInsideAngularApp=Angularの中に入る waitForElement=要素を待つ
      waitForClickable=クリック可能になるまで待つ waitForVisible=要素が見えるようになるまで待つ waitForText=テキストが表示されるまで待つ moveTo=移動する
      refresh=更新する haveModule=モジュールを持っている resetModule=モジュールをリセットする amOnPage=ページを移動する click=クリックする
      doubleClick=ダブルクリックする see=テキストがあることを確認する dontSee=テキストがないことを確認する selectOption=オプションを選ぶ
      fillField=フィールドに入力する pressKey=キー入力する triggerMouseEvent=マウスイベントを発火させる attachFile=ファイルを添付する
      seeInField=フィールドに文字が入っていることを確認する dontSeeInField=フィールドに文字が入っていないことを確認する appendField=フィールドに文字を追加する
      checkOption=オプションをチェックする seeCheckboxIsChecked=チェックされていることを確認する dontSeeCheckboxIsChecked=チェックされていないことを確認する
      grabTextFrom=テキストを取得する grabValueFrom=入力値を取得する grabAttributeFrom=要素を取得する seeInTitle=タイトルに文字が含まれていることを確認する
      dontSeeInTitle=タイトルに文字が含まれないことを確認する grabTitle=タイトルを取得する seeElement=要素があることを確認する
      dontSeeElement=要素がないことを確認する seeInSource=ソースにあることを確認する dontSeeInSource=ソースにないことを確認する
      executeScript=スクリプトを実行する executeAsyncScript=非同期スクリプトを実行する seeInCurrentUrl=URLに含まれることを確認する
      dontSeeInCurrentUrl=URLに含まれないことを確認する seeCurrentUrlEquals=URLが等しいことを確認する
      dontSeeCurrentUrlEquals=URLが等しくないことを確認する saveScreenshot=スクリーンショットを保存する setCookie=Cookieをセットする
      clearCookie=Cookieをクリアする seeCookie=Cookieに含まれることを確認する dontSeeCookie=Cookieに含まれないことを確認する
      grabCookie=Cookieを取得する resizeWindow=ウィンドウをリサイズする wait=待つ`,
  },
  'nl-NL': {
    I: 'Ik',
    actions: `amOutsideAngularApp=ben_buiten_angular_app amInsideAngularApp=ben_binnen_angular_app
      waitForElement=wacht_op_element waitForClickable=wacht_tot_klikbaar waitForVisible=wacht_tot_zichtbaar
      waitForEnabled=wacht_tot_ingeschakeld waitForInvisible=wacht_tot_onzichtbaar waitInUrl=wacht_in_url
      waitForText=wacht_op_tekst moveTo=beweeg_de_cursor_naar refresh=vernieuw_pagina
      refreshPage=vernieuw_pagina haveModule=heb_module resetModule=reset_module amOnPage=ben_op_pagina
      click=klik doubleClick=dubbelklik see=zie dontSee=zie_niet selectOption=selecteer_optie
      fillField=vul_veld_in pressKey=druk_op_toets triggerMouseEvent=trigger_een_muis_event
      attachFile=voeg_bestand_toe seeInField=zie_in_veld dontSeeInField=zie_niet_in_veld
      appendField=voeg_toe_aan_veld checkOption=vink_optie_aan
      seeCheckboxIsChecked=zie_dat_checkbox_aangevinkt_is
      dontSeeCheckboxIsChecked=zie_niet_dat_checkbox_aangevinkt_is grabTextFrom=pak_tekst_van
      grabValueFrom=pak_waarde_van grabAttributeFrom=pak_attribuut_van seeInTitle=zie_in_titel
      dontSeeInTitle=zie_niet_in_titel grabTitle=pak_titel seeElement=zie_element
      dontSeeElement=zie_element_niet seeInSource=zie_in_broncode dontSeeInSource=zie_niet_in_broncode
      executeScript=voer_script_uit executeAsyncScript=voer_asynchroon_script_uit
      seeInCurrentUrl=zie_in_huidige_url dontSeeInCurrentUrl=zie_niet_in_huidige_url
      seeCurrentUrlEquals=zie_dat_url_gelijk_is dontSeeCurrentUrlEquals=zie_dat_url_niet_gelijk_is
      saveScreenshot=sla_screenshot_op setCookie=stel_cookie_in clearCookie=verwijder_cookie
      seeCookie=zie_cookie dontSeeCookie=zie_cookie_niet grabCookie=pak_cookie
      resizeWindow=verander_venstergrootte wait=wacht haveHeader=gebruik_http_header clearField=wis_veld
      dontSeeElementInDOM=zie_element_niet_in_DOM moveCursorTo=beweeg_de_cursor_naar scrollTo=scroll_naar
      sendGetRequest=doe_een_get_verzoek sendPutRequest=doe_een_put_verzoek
      sendDeleteRequest=doe_een_delete_verzoek sendDeleteRequestWithPayload=doe_een_delete_verzoek_met_payload
      sendPostRequest=doe_een_post_verzoek switchTo=wissel_naar_iframe`,
  },
  'pl-PL': {
    I: 'Ja',
    actions: `amOutsideAngularApp=jestem_poza_aplikacją_angular amInsideAngularApp=jestem_w_aplikacji_angular
      waitForElement=czekam_na_element waitForClickable=czekam_aż_będzie_klikalny
      waitForVisible=czekam_aż_będzie_widoczny waitForText=czekam_na_tekst moveTo=przesuwam_do
      refresh=odświeżam haveModule=ma_moduł resetModule=resetuję_moduł amOnPage=jestem_na_stronie click=klikam
      doubleClick=podwójnie_klikam see=widzę dontSee=nie_widzę selectOption=wybieram_opcję
      fillField=wypełniam_pole pressKey=naciskam_przycisk triggerMouseEvent=wywołaj_wydarzenie_myszki
      attachFile=załączam_plik seeInField=widzę_w_polu dontSeeInField=nie_widzę_w_polu
      appendField=dostawiam_pole checkOption=zaznaczam_opcję seeCheckboxIsChecked=widzę_zaznaczony_checkbox
      dontSeeCheckboxIsChecked=nie_widzę_zaznaczonego_checkboxu grabTextFrom=pobieram_text_z
      grabValueFrom=pobieram_wartość_z grabAttributeFrom=pobieram_atrybut_z seeInTitle=widzę_w_tytule
      dontSeeInTitle=nie_widzę_w_tytule grabTitle=pobieram_tytuł seeElement=widzę_element
      dontSeeElement=nie_widzę_elementu seeInSource=widzę_w_źródle dontSeeInSource=nie_widzę_w_źródle
      executeScript=wykonuję_skrypt executeAsyncScript=wykonuję_skrypt_asynchronicznie
      seeInCurrentUrl=widzę_w_adresie_url dontSeeInCurrentUrl=nie_widzę_w_adresie_url
      seeCurrentUrlEquals=widzę_jednakowe_adresy_url dontSeeCurrentUrlEquals=nie_widzę_jednakowych_adresów_url
      saveScreenshot=zapisuję_zrzut_ekranu setCookie=ustawiam_cookie clearCookie=usuwam_cookie
      seeCookie=widzę_cookie dontSeeCookie=nie_widzę_cookie grabCookie=pobieram_cookie
      resizeWindow=zmieniam_wielkość_okna wait=czekam haveHeader=mam_nagłówek clearField=czyszczę_pole
      dontSeeElementInDOM=nie_widzę_elementu_w_drzewie_DOM moveCursorTo=przesuwam_kursor_do
      scrollTo=skroluję_do`,
  },
  'pt-BR': {
    I: 'Eu',
    contexts: 'Before=Antes After=Depois BeforeSuite=AntesDaSuite AfterSuite=DepoisDaSuite',
    actions: `amOutsideAngularApp=naoEstouEmAplicacaoAngular amInsideAngularApp=estouNaAplicacaoAngular
      waitForElement=aguardoPeloElemento waitForClickable=aguardoPorClicavel waitForVisible=aguardoPorVisivel
      waitForText=aguardoPorTexto moveTo=movoPara refresh=atualizoAPagina haveModule=temModulo
      resetModule=resetoModulo amOnPage=estouNaPagina click=clico doubleClick=clicoDuplamente see=vejo
      dontSee=naoVejo selectOption=selecionoAOpcao fillField=preenchoOCampo pressKey=pressioneATecla
      triggerMouseEvent=lançarEventoDoMouse attachFile=anexaOArquivo seeInField=vejoNoCampo
      dontSeeInField=naoVejoNoCampo appendField=adicionaCampo checkOption=marcoOpcao
      uncheckOption=desmarcoOpcao seeCheckboxIsChecked=vejoCheckboxMarcado
      dontSeeCheckboxIsChecked=naoVejoCheckboxMarcado grabTextFrom=pegoTextoDe grabValueFrom=pegoValorDe
      grabAttributeFrom=pegoAtributoDe seeInTitle=VejoNoTitulo dontSeeInTitle=naoVejoNoTitulo
      grabTitle=pegoOTitulo seeElement=vejoElemento dontSeeElement=naoVejoElemento seeInSource=vejoNoCodigo
      dontSeeInSource=naoVejoNoCodigo executeScript=executoScript executeAsyncScript=executoScriptAssincrono
      seeInCurrentUrl=vejoNaUrl dontSeeInCurrentUrl=naoVejoNaUrl seeCurrentUrlEquals=vejoUrlIgualA
      dontSeeCurrentUrlEquals=naoVejoUrlIgualA saveScreenshot=salvoCapturaDeTela setCookie=definoCookie
      clearCookie=limpoCookies seeCookie=vejoCookie dontSeeCookie=naoVejoCookie grabCookie=pegoCookie
      resizeWindow=redimensionaJanela wait=aguardo`,
  },
  'ru-RU': {
    I: 'Я',
    contexts: 'Before=Начало After=Конец BeforeSuite=Перед_всем AfterSuite=После_всего',
    actions: `say=сообщаю waitForElement=ожидаю_элемент waitForVisible=ожидаю_увидеть waitForText=ожидаю_текст
      amOnPage=на_странице click=кликаю doubleClick=дважды_кликаю see=вижу dontSee=не_вижу
      selectOption=выбираю_опцию fillField=заполняю_поле pressKey=нажимаю_кнопку
      triggerMouseEvent=триггерное_событие_мыши attachFile=загружаю_файл seeInField=вижу_в_поле
      dontSeeInField=не_вижу_в_поле appendField=дописываю_в_поле checkOption=выбираю_опцию
      seeCheckboxIsChecked=вижу_галочку dontSeeCheckboxIsChecked=не_вижу_галочку grabTextFrom=беру_текст_из
      grabValueFrom=беру_значение_из grabAttributeFrom=беру_атрибут_из seeInTitle=вижу_в_заголовке
      dontSeeInTitle=не_вижу_в_заголовке grabTitle=беру_заголовок seeElement=вижу_элемент
      dontSeeElement=не_вижу_элемент seeInSource=вижу_в_коде dontSeeInSource=не_вижу_в_коде
      executeScript=выполняю_скрипт executeAsyncScript=выполняю_скрипт_асинхронно seeInCurrentUrl=вижу_в_адресе
      dontSeeInCurrentUrl=не_вижу_в_адресе seeCurrentUrlEquals=вижу_адрес_равен
      dontSeeCurrentUrlEquals=не_вижу_адрес saveScreenshot=делаю_скриншот setCookie=устанавливаю_куки
      clearCookie=очищаю_куки seeCookie=вижу_в_куки dontSeeCookie=не_вижу_в_куки grabCookie=беру_куки
      resizeWindow=растягиваю_окно wait=жду`,
  },
  'zh-CN': {
    I: '我',
    actions: `amOutsideAngularApp=在Angular应用外 amInsideAngularApp=在Angular应用内 waitForElement=等待元素 waitForClickable=等到可点击
      waitForVisible=等到可见 waitForText=等待文本 moveTo=移至 refresh=刷新 haveModule=有模块 resetModule=重置模块 amOnPage=在页面
      click=单击 doubleClick=双击 see=看到 dontSee=看不到 selectOption=选中选项 fillField=填写字段 pressKey=按键
      triggerMouseEvent=触发鼠标事件 attachFile=附加文件 seeInField=在字段中看到 dontSeeInField=在字段中看不到 appendField=追加字段
      checkOption=勾选选项 seeCheckboxIsChecked=看到复选框勾选 dontSeeCheckboxIsChecked=看不到复选框勾选 grabTextFrom=抓取文本
      grabValueFrom=抓取值 grabAttributeFrom=抓取属性 seeInTitle=在标题中看到 dontSeeInTitle=在标题中看不到 grabTitle=抓取标题
      seeElement=看到元素 dontSeeElement=看不到元素 seeInSource=在源码中看到 dontSeeInSource=在源码中看不到 executeScript=执行脚本
      executeAsyncScript=执行异步脚本 seeInCurrentUrl=在当前网址中看到 dontSeeInCurrentUrl=在当前网址中看不到
      seeCurrentUrlEquals=看到当前网址等于 dontSeeCurrentUrlEquals=看不到当前网址等于 saveScreenshot=保存屏幕截图 setCookie=设置Cookie
      clearCookie=清空Cookie seeCookie=看到Cookie dontSeeCookie=看不到Cookie grabCookie=抓取Cookie resizeWindow=调整窗口尺寸
      wait=等`,
  },
  'zh-TW': {
    I: '我',
    actions: `amOutsideAngularApp=在Angular應用外 amInsideAngularApp=在Angular應用內 waitForElement=等待元素 waitForClickable=等到可點擊
      waitForVisible=等到可見 waitForText=等待文字 moveTo=移至 refresh=刷新 haveModule=有模組 resetModule=重置模組 amOnPage=在頁面
      click=單擊 doubleClick=雙擊 see=看到 dontSee=看不到 selectOption=選中選項 fillField=填寫欄位 pressKey=按鍵
      triggerMouseEvent=觸發滑鼠事件 attachFile=附加檔案 seeInField=在欄位中看到 dontSeeInField=在欄位中看不到 appendField=追加欄位
      checkOption=勾選選項 seeCheckboxIsChecked=看到複選框勾選 dontSeeCheckboxIsChecked=看不到複選框勾選 grabTextFrom=抓取文字
      grabValueFrom=抓取實值 grabAttributeFrom=抓取屬性 seeInTitle=在標題中看到 dontSeeInTitle=在標題中看不到 grabTitle=抓取標題
      seeElement=看到元素 dontSeeElement=看不到元素 seeInSource=在原始碼中看到 dontSeeInSource=在原始碼中看不到 executeScript=执行指令碼
      executeAsyncScript=执行非同步指令碼 seeInCurrentUrl=在當前網址中看到 dontSeeInCurrentUrl=在當前網址中看不到
      seeCurrentUrlEquals=看到當前網址等於 dontSeeCurrentUrlEquals=看不到當前網址等於 saveScreenshot=儲存屏幕截圖 setCookie=設置Cookie
      clearCookie=清空Cookie seeCookie=看到Cookie dontSeeCookie=看不到Cookie grabCookie=抓取Cookie resizeWindow=調整窗口尺寸
      wait=等`,
  },
}
