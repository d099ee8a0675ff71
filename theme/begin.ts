// Quarto runs this before a render. It tells _extensions/once which files are in it.
Deno.mkdirSync(".quarto", { recursive: true });
Deno.writeTextFileSync(".quarto/to-run", Deno.env.get("QUARTO_PROJECT_INPUT_FILES") ?? "");

// Without our engine, Quarto keeps old results here whatever `freeze` says, and a render of one
// chapter would put them in the PDF.
try {
  Deno.removeSync(".quarto/_freeze", { recursive: true });
} catch (error) {
  if (!(error instanceof Deno.errors.NotFound)) throw error;
}
