// What a user does with the extension. test_vscode.py runs one of these, by its name.
const assert = require("node:assert/strict");
const { once } = require("node:events");
const fs = require("node:fs");
const { homedir } = require("node:os");
const { pathToFileURL } = require("node:url");
const { user, workspace } = require("vscode");

const [folder, story] = process.argv.slice(2);
const extension = require(`${folder}/extension.js`);
const MODEL = `Given
  größe "Size 😀" = 10
Find
  x in 0..größe
Satisfy
  goal Output: maximize x target 8
`;
const model = { uri: pathToFileURL("my model.msn").href, languageId: "msn", version: 1 };
const next = async (event) => (await once(user, event))[0];
const place = ({ range }) => Object.values(range);
const activate = () => extension.activate({ subscriptions: [] });

function type(text) {
  Object.assign(model, { getText: () => text, version: model.version + 1 });
  user.emit("change", { document: model, contentChanges: [{}] });
}

function choose(path) {
  user.path = path;
  user.emit("configure", { affectsConfiguration: (name) => name === "msn.path" });
}

function writeScript(name, line) {
  fs.writeFileSync(name, `#!/bin/sh\n${line}\n`, { mode: 0o755 });
  return fs.realpathSync(name);
}

const stories = {
  async editing() {
    type(MODEL.replace("0..größe", "0..grüße"));
    workspace.textDocuments.push(model);
    await activate();
    const ask = user.providers;
    const size = { line: 3, character: 11 };
    const [fault] = await next("faults");
    assert.match(fault.message, /grüße/);
    assert.deepEqual([fault.severity, place(fault)], [0, [3, 10, 3, 15]]);
    const [fix] = await ask.CodeActions.provideCodeActions(model, { start: size, end: size });
    const [mend] = fix.edit.get(model.uri);
    assert.deepEqual([mend.newText, place(mend)], ["größe", [3, 10, 3, 15]]);

    type(`${MODEL}# ${"😀".repeat(50000)}  \n`); // so that an answer comes in pieces
    assert.deepEqual(await next("faults"), []);
    const [layout] = await ask.DocumentFormattingEdit.provideDocumentFormattingEdits(model, {
      tabSize: 2,
      insertSpaces: true,
    });
    assert.equal(layout.newText.split("😀").length, 50002);
    assert.match((await ask.Hover.provideHover(model, size)).contents.value, /Size 😀/);
    const words = await ask.CompletionItem.provideCompletionItems(model, size);
    assert.equal(words.find((word) => word.label === "größe").documentation, "Size 😀");
    assert.equal(words.find((word) => word.label === "sum").kind, 2); // a function
    assert.deepEqual(place(await ask.Definition.provideDefinition(model, size)), [1, 2, 1, 7]);
    const uses = await ask.Reference.provideReferences(model, size, { includeDeclaration: false });
    assert.deepEqual(uses.map(place), [[3, 10, 3, 15]]);
    const blocks = await ask.DocumentSymbol.provideDocumentSymbols(model);
    const outline = blocks.map((block) => `${block.name} ${block.children[0].name}`);
    assert.deepEqual(outline, ["Given größe", "Find x", "Satisfy Output"]);
    const [fold] = await ask.FoldingRange.provideFoldingRanges(model);
    assert.deepEqual([fold.start, fold.end], [0, 1]);

    assert.equal((await ask.Rename.prepareRename(model, size)).startCharacter, 10);
    const renamed = (await ask.Rename.provideRenameEdits(model, size, "room")).get(model.uri);
    assert.deepEqual(renamed.flatMap(place), [1, 2, 1, 7, 3, 10, 3, 15]);
    await assert.rejects(ask.Rename.provideRenameEdits(model, size, "x"), /`x`/);
    await assert.rejects(ask.Rename.prepareRename(model, { line: 0, character: 1 }), /Only a decl/);

    type(`${MODEL}  constraint c: x <=\n`);
    const refusal = next("warning");
    const options = { tabSize: 2, insertSpaces: true };
    await ask.DocumentFormattingEdit.provideDocumentFormattingEdits(model, options);
    assert.match(await refusal, /^The file is not formatted\. Line 7: /);

    type(MODEL.replace("10", 'read "size.csv" range "A1"'));
    assert.match((await next("faults"))[0].message, /size\.csv/);
    fs.writeFileSync("size.csv", "10\n");
    user.emit("createData", pathToFileURL("size.csv"));
    assert.deepEqual(await next("faults"), []);
  },

  async choosing() {
    const { python } = require(`${folder}/installed.json`);
    writeScript("my msn", `echo $$ > pid; exec "${python}" -P -m codemr_lang "$@"`);
    type(MODEL);
    workspace.textDocuments.push(model);
    user.path = ` "${fs.realpathSync("my msn")}" `;
    await activate();
    const first = fs.readFileSync("pid", "utf8");
    process.kill(Number(first), "SIGKILL");
    assert.deepEqual(await next("faults"), []);
    assert.notEqual(fs.readFileSync("pid", "utf8"), first);
  },

  async failing() {
    const installed = require(`${folder}/installed.json`);
    fs.unlinkSync(installed.python);
    activate();
    assert.match(await next("warning"), /installed this .* was not found.*run `msn vscode` again/);
    user.commands["msn.restart"]();
    assert.match(await next("warning"), /was not found/);
    choose("[no](file:such)");
    assert.match(await next("warning"), /"\[no\]\u200b\(file:such\)" was not found.*msn\.path/);

    workspace.isTrusted = false;
    choose(writeScript("broken", "pwd >&2"));
    assert.ok((await next("warning")).includes(`did not start (${fs.realpathSync(homedir())})`));
    workspace.isTrusted = true;
    user.emit("trust");
    assert.ok((await next("warning")).includes(`did not start (${process.cwd()})`));

    const answer = 'Content-Length: 20\\r\\n\\r\\n{"id":1,"result":{}}';
    choose(writeScript("brief", `printf '${answer}'`));
    assert.match(await next("warning"), /keeps stopping/);
    assert.deepEqual(user.providers, {});
  },
};

stories[story]()
  .finally(extension.deactivate)
  .then(() => console.log("finished"));
