// Tells VS Code how to start the debug adapter. All else is in package.json and in phdctl.
const vscode = require("vscode");

/** @param {vscode.ExtensionContext} context */
exports.activate = (context) => {
  context.subscriptions.push(
    vscode.debug.registerDebugAdapterDescriptorFactory("phd", {
      createDebugAdapterDescriptor(session) {
        const phdctl = vscode.workspace.getConfiguration("phd").get("phdctl", "phdctl");
        return new vscode.DebugAdapterExecutable(phdctl, ["dap"], { cwd: session.workspaceFolder?.uri.fsPath });
      },
    }),
  );
};
