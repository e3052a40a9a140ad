// The search takes a leading hyphen to mean "without", so a flag such as --lead-ms would find
// nothing. This asks for all of the flag's words instead, as "+lead +ms".
{
    const withFlags = query => query.replace(/--\w[\w-]*/g, flag => flag.replace(/-+(?=\w)/g, " +"));
    const post = Worker.prototype.postMessage;
    Worker.prototype.postMessage = function (message) {
        const isQuery = typeof message.data === "string";
        post.call(this, isQuery ? {...message, data: withFlags(message.data).trim()} : message);
    };
}
