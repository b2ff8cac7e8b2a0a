return stencil [[ 0 -1 0; -1 4 -1; 0 -1 0 ]] / h^2
