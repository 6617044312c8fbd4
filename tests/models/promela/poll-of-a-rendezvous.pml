// As in Spin, it is an error to look for a message in a channel that can have none.
// check: --safety -DLOOK=c?[1] => runtime=violated
// check: --safety -DLOOK=c?<1> => runtime=violated
// check: --safety -DLOOK=nempty(c) => runtime=holds
chan c = [0] of { byte }
active proctype p() { end: LOOK }
