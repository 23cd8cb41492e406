// What Streamlit has no setting for: its own English words, charts' buttons, folding the sidebar, keeping the focus,
// redrawing after a lost connection.
// pages/ui/chrome.py calls this once for each language, with the words to use.
(words) => {
  document.documentElement.lang = words.language;
  for (const name of ["lost", "drop"]) {
    document.documentElement.style.setProperty(`--${name}`, JSON.stringify(words[name]));
  }
  window.deltaglmObserver?.disconnect();

  const addSaveButtons = (chart) => {
    if (chart.querySelector(".save-chart")?.lang === words.language) return;
    chart.querySelector(".save-chart")?.remove();
    const buttons = Object.assign(document.createElement("div"), { className: "save-chart", lang: words.language });
    for (const format of ["png", "svg"]) {
      const button = buttons.appendChild(document.createElement("button"));
      button.textContent = `↓ ${format.toUpperCase()}`;
      button.title = button.ariaLabel = words.save[format];
      button.onclick = () => {
        const plot = chart.querySelector(".js-plotly-plot");
        const { filename } = plot._context.toImageButtonOptions;
        const { width, height } = plot._fullLayout;
        window.Plotly.downloadImage(plot, { format, filename, width, height, scale: format === "png" ? 3 : 1 });
      };
    }
    const add = Object.assign(document.createElement("button"), { className: "add-chart", textContent: words.add?.short });
    add.title = add.ariaLabel = words.add?.long;
    add.onclick = () => window.deltaglmAdd(chart.querySelector(".js-plotly-plot")._context.toImageButtonOptions.key);
    buttons.prepend(add);
    chart.appendChild(buttons);
  };

  // Only these parts of the page hold Streamlit's words, so that a level named "Search" is left alone.
  const TEXTS = `[data-testid="stFileUploader"] section, [data-testid="stTooltipContent"], .gdg-search-status,
    [data-testid="stTooltipErrorContent"], [data-testid="stDataFrameColumnMenu"] [role="menuitem"],
    [data-testid="stDataFrameColumnVisibilityMenu"] label:first-of-type, [role="listbox"][data-empty],
    [role="option"][data-key^="__"], [data-testid="stDialog"], [data-testid^="stSkip"]`;
  const LABELS = `button[aria-label], [data-testid="stSidebar"], [data-testid="stMultiSelect"] [role="group"][aria-label]`;
  // A screen reader is given a field's label as it was written, with its Markdown marks and escapes.
  const FIELDS = `:is(input, textarea, [role="slider"], [role="radiogroup"], [data-testid="stFileUploaderDropzone"])[aria-label]`;
  const unmarked = (label) => label.replace(/\*\*|\\(.)/g, "$1");

  const phrases = words.phrases.map(([english, local]) => {
    const pattern = english.replace(/[.*+?^()|[\]\\]/g, "\\$&").replace(/\$\d/g, "(.+)");
    return [new RegExp(`^${pattern}$`), local];
  });
  const translated = (english) => {
    const phrase = phrases.find(([pattern]) => pattern.test(english));
    return phrase ? english.replace(...phrase) : english;
  };
  // The English is remembered on the node, for when the language changes back.
  const translate = (node, reword = translated) => {
    if (node.nodeValue !== node.shown) node.english = node.nodeValue;
    else if (node.language === words.language) return;
    Object.assign(node, { shown: reword(node.english), language: words.language });
    if (node.nodeValue !== node.shown) node.nodeValue = node.shown;
  };

  const FOLD = '[data-testid="stSidebarCollapseButton"] button';
  const onPhone = () => window.innerWidth < 768;

  // A page may ask for the whole window. The sidebar is folded once on arrival, and unfolded on leaving.
  const placeSidebar = () => {
    if (!document.querySelector('.stApp[data-test-script-state="notRunning"] [data-testid="stSidebar"]')) return;
    const away = document.querySelector(".st-key-without_sidebar") !== null;
    if (away === (window.deltaglmFolded ?? localStorage.deltaglmFolded === "true")) return;
    window.deltaglmFolded = localStorage.deltaglmFolded = away;
    if (!away && onPhone()) return;
    document.querySelector(away ? FOLD : '[data-testid="stExpandSidebarButton"]')?.click();
    requestAnimationFrame(() => document.querySelector('[data-testid="stMain"]:focus')?.blur());
  };

  // On a phone the sidebar covers the page, so it closes once a page is chosen.
  document.body.onclick = ({ target }) => {
    if (onPhone() && target.closest(".st-key-menu a")) document.querySelector(FOLD)?.click();
  };

  // Turning the page would cancel the run that brings a field just left to the server. So a link, or a download, waits for that run.
  document.body.onchange = () => (window.deltaglmTypedAt = performance.now());
  const holdLink = (event) => {
    const link = event.target.closest('a[data-testid="stPageLink-NavLink"], [data-testid="stDownloadButton"] button');
    const since = () => performance.now() - (window.deltaglmTypedAt ?? -Infinity);
    const ready = () => since() > 5000 || (since() > 500 && document.querySelector('.stApp[data-test-script-state="notRunning"]'));
    if (!link || !event.isTrusted || event.ctrlKey || event.metaKey || ready()) return;
    event.preventDefault();
    event.stopPropagation();
    const waiting = setInterval(() => {
      if (!ready()) return;
      clearInterval(waiting);
      const isSame = (other) => (link.pathname ? other.pathname === link.pathname : other.textContent === link.textContent);
      [link, ...document.querySelectorAll(link.tagName)].find((other) => other.isConnected && isSame(other))?.click();
    }, 50);
  };
  if (!window.deltaglmObserver) document.addEventListener("click", holdLink, true);

  // The server may have forgotten this page while the connection was down, or never have got the visitor's last action:
  // see pages/ui/connection.py. An action is unanswered until a run of the page has ended.
  const CONNECTED = '.stApp[data-test-connection-state="CONNECTED"]';
  const connection = (window.deltaglmConnection ??= {});
  const noteAction = ({ isTrusted, target }) => {
    const isControl = target.closest?.('input, textarea, button, label, canvas, [role="option"], [data-testid="stSlider"]');
    if (isTrusted && isControl && !connection.lost) connection.unanswered = true;
  };
  if (!window.deltaglmObserver) for (const type of ["pointerup", "keydown"]) document.addEventListener(type, noteAction, true);
  const redrawOnReturn = () => {
    const state = document.querySelector(CONNECTED)?.dataset.testScriptState;
    if (!state) connection.lost = true;
    if (!connection.lost && state === "notRunning" && connection.state === "running") connection.unanswered = false;
    connection.state = state;
    const button = document.querySelector(`${CONNECTED} .st-key-${connection.unanswered ? "interrupted" : "reconnected"} button`);
    if (connection.lost && button && !button.disabled) {
      connection.lost = connection.unanswered = false;
      button.click();
    }
  };

  // A redraw can remove the control that had the keyboard. It goes to a form just opened, or to that control's successor.
  const FORM = ".st-key-editor";
  const keyOf = (element) => element.closest?.('[class*="st-key-"]')?.className.match(/st-key-\S+?(?=__|\s|$)/)[0];
  const focus = (window.deltaglmFocus ??= {});
  document.body.onkeydown = ({ target }) => {
    if (keyOf(target)) Object.assign(focus, { element: target, key: keyOf(target), form: document.querySelector(FORM) });
  };
  document.body.onpointerdown = () => delete focus.element;
  const restoreFocus = () => {
    if (!focus.element || !document.querySelector('.stApp[data-test-script-state="notRunning"]')) return;
    const opened = focus.form ? null : document.querySelector(FORM);
    if (!opened && (focus.element.isConnected || document.activeElement !== document.body)) return;
    const place = opened ?? document.querySelector(`[class*="${focus.key}__"], .${focus.key}`);
    const control = place?.querySelector('input:not([tabindex="-1"]), [role="slider"], [data-testid^="stBaseButton"]');
    if (control) {
      delete focus.element;
      control.focus();
    }
  };

  // A step's form opens at the top of the page, however far down its button was.
  const revealForm = () => {
    const isOpen = document.querySelector(FORM) !== null;
    if (isOpen && !window.deltaglmFormOpen) document.querySelector('[data-testid="stMain"]').scrollTo(0, 0);
    window.deltaglmFormOpen = isOpen;
  };

  const update = () => {
    revealForm();
    redrawOnReturn();
    placeSidebar();
    restoreFocus();
    for (const part of document.querySelectorAll(TEXTS)) {
      const texts = document.createTreeWalker(part, NodeFilter.SHOW_TEXT);
      while (texts.nextNode()) translate(texts.currentNode);
    }
    for (const part of document.querySelectorAll(LABELS)) {
      const label = part.getAttributeNode("aria-label");
      if (label) translate(label, (english) => unmarked(translated(english)));
    }
    for (const field of document.querySelectorAll(FIELDS)) translate(field.getAttributeNode("aria-label"), unmarked);
    // Streamlit's own advice is to check the internet. The style sheet shows ours in its place.
    for (const dialog of document.querySelectorAll('[data-testid="stDialog"]')) {
      dialog.classList.toggle("connection-lost", dialog.textContent.startsWith("Connection error"));
    }
    document.querySelectorAll('[data-testid="stPlotlyChart"]').forEach(addSaveButtons);
  };
  window.deltaglmObserver = new MutationObserver(update);
  window.deltaglmObserver.observe(document.body, {
    subtree: true, childList: true, characterData: true,
    attributeFilter: ["data-test-script-state", "data-test-connection-state", "disabled"],
  });
  update();
}
