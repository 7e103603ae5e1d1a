/** One of each rule for roles, names, states and text. */
export const SAMPLER = `
<style>.star::before { content: '\\2605 "' } .alt::after { content: 'x' / 'new'; display: block } .count::before { content: counter(a) '. ' }</style>
<header><nav aria-label="Main"><a href="/">Home</a> <a href="data:text/plain,long">Data</a> <a>No link</a></nav></header>
<main>
  <header>Not a banner</header>
  <h1>Shop <small>sale</small></h1> <div role="heading" aria-level="3">Deep: down</div>
  <p>Plain <strong>bold</strong>, <em>soft</em><br>next <code>a: b</code> <time>12</time> <span class="star">starred</span></p>
  <p class="count">yes</p> <p>- dash</p> <p>1.50</p> <p>a # b</p> <p>it's {x}</p>
  <button><span>Hello </span><span>world</span></button> <button class="alt">Offer</button>
  <button aria-pressed="mixed" aria-expanded="true" disabled>It's: "on"</button>
  <button aria-labelledby="self unseen" id="self" aria-label="Delete">x</button> <span id="unseen" hidden>the <b>file</b></span>
  <button title="Close"><svg width="9" height="9"></svg></button> <button><svg width="9" height="9"><title>Print</title></svg></button>
  <button role="presentation">Still a button</button> <span role="unknown switch" aria-checked="true">Dark</span>
  <form><fieldset disabled><legend>Address</legend><label>Street <input value="High  St" required placeholder="No. 1"></label></fieldset></form>
  <form aria-label="Order">
    <label><input type="checkbox" checked> Send <input type="number" value="3" aria-label="Count"> copies <select><option>daily<option selected>weekly</select></label>
    <input type="search" placeholder="Find" list="terms"><datalist id="terms"><option>tea</datalist>
    <label for="born">Born</label><input id="born" type="date" value="2020-01-02"> <input type="file"> <input type="submit"> <input type="hidden">
    <input type="range" aria-label="Volume" aria-invalid="true"> <input type="radio" title="Red"> <textarea aria-label="Note" aria-invalid="spelling">one
two</textarea>
    <select multiple aria-label="Tags"><optgroup label="Warm"><option disabled>tea<option label="Cocoa">c</optgroup></select>
    <label id="land" for="pick">Country</label><button id="pick" aria-labelledby="land pick">Austria</button>
    <input role="combobox" aria-owns="cities" value="Wi"><div id="cities" role="listbox" aria-labelledby="pick"></div>
    <progress value="1" aria-label="Upload"></progress> <output>7</output> <div role="textbox" contenteditable aria-label="Bio">typed</div>
  </form>
  <table><caption>Prices</caption><thead><tr><th>Item<th>Price<th></thead>
    <tr><th>Kettle<td>30<td><button>Remove</button> <tr><th>Mug<td>5<td><button>Remove</button></table>
  <table role="grid"><tr aria-selected="true"><td>One</table> <table role="presentation"><tr><td>Layout</table>
  <ul role="none"><li>Flat</ul> <ol><li>First<li>First</ol> <dl><dt>Term<dd>Meaning</dl>
  <figure><img alt="A cat" src="data:,"><img alt="" src="data:,"><figcaption>Tom</figcaption></figure>
  <details><summary>More</summary>Closed <b>away</b></details> <details open><summary>Less</summary>Open</details>
  <div role="tree" aria-owns="leaf" aria-disabled="true"></div> <div role="treeitem" id="leaf" aria-level="2" aria-expanded="false">Leaf</div>
  <div aria-hidden="true">Muted</div> <div style="display: none">Gone</div> <div style="visibility: hidden">Unseen</div>
  <div style="display: contents" role="status">Saved</div> <section>Unnamed</section> <section aria-label="News"><hr></section>
  <div data-testid='a"b'></div> <div id="1:x"><i></i><i></i></div>
  <x-card><template shadowrootmode="open"><a href="/c">Read <slot></slot></a><i></i><b><i></i></b></template>this<b slot="none">lost</b></x-card>
  <x-card><template shadowrootmode="open"><i></i><b><i></i></b></template></x-card>
  <x-button role="button"><template shadowrootmode="open">Inner</template></x-button>
</main>
<footer>End</footer>`
